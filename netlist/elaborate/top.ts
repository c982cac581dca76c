/** Chooses the top module, and elaborates it with the parameters from the command line. */
import { cellNamed } from '../cells/names.js';
import { InputError } from '../errors.js';
import { baseName } from '../source.js';
import { visitItems } from '../syntax/build.js';
import type { Expression, Language, Module } from '../syntax/tree.js';
import { quoteList } from '../wording.js';
import type { Context } from './context.js';
import { parameterNamed, parametersIn, sameName } from './instance.js';
import { templateOf } from './module.js';
import { type Actual, Scope } from './scope.js';
import type { Template } from './template.js';

/** The names of the other modules that one instantiates, in lower case. */
function usedBy(module: Module): Set<string> {
  const names = new Set<string>();
  visitItems(module.items, (item) => item.kind === 'instance' && names.add(item.module));
  return new Set([...names].map((name) => name.toLowerCase()).filter((name) => name !== module.name.toLowerCase()));
}

export function chooseTop(wanted: string | undefined, context: Context): Module {
  const { library } = context;
  const uses = new Map(library.modules.map((module) => [module, usedBy(module)]));
  const used = new Set([...uses.values()].flatMap((names) => [...names]));
  const unused = library.modules.filter(({ name }) => !used.has(name.toLowerCase()));
  const roots = [
    ...new Map(
      unused.map((module) => [module.language === 'vhdl' ? module.name.toLowerCase() : module.name, module]),
    ).values(),
  ];
  const listed = (modules: readonly Module[]): string =>
    quoteList(
      modules.map(({ name }) => name),
      12,
    );
  if (library.modules.length === 0) throw new InputError('the sources hold no module or entity');
  const isDesign = ({ name, table }: Module): boolean => !table && !(/^th/i.test(name) && cellNamed(name));
  const designs = narrow(narrow(roots, isDesign), (module) => (uses.get(module)?.size ?? 0) > 0);
  const named = wanted ?? narrowByFile(designs).find((_, __, all) => all.length === 1)?.name;
  const top = named === undefined ? undefined : library.moduleNamed(named, 'vhdl', undefined, context);
  if (!top) {
    const fault = wanted === undefined ? 'cannot tell which module is the top' : `there is no module "${wanted}"`;
    throw new InputError(`${fault}. Give --top one of ${listed(designs.length > 0 ? designs : library.modules)}`);
  }
  if (wanted === undefined && designs.length > 1) {
    context.notify(
      'note',
      `"${top.name}" is taken as the top, since its file is named after it. --top chooses another`,
      top.at,
    );
  }
  return top;
}

/** Those that pass a test, unless none does. */
function narrow(modules: readonly Module[], test: (module: Module) => boolean): readonly Module[] {
  const passed = modules.filter(test);
  return passed.length > 0 ? passed : modules;
}

/** A library's spare modules share a file that is named after none of them. */
function narrowByFile(modules: readonly Module[]): readonly Module[] {
  const namesFile = ({ name, at }: Module): boolean => sameName(name, baseName(at.file));
  const counts = new Map<string, number>();
  for (const { at } of modules) counts.set(at.file, (counts.get(at.file) ?? 0) + 1);
  return narrow(modules, (module) => namesFile(module) || counts.get(module.at.file) === 1);
}

export function elaborateTop(
  top: Module,
  given: Readonly<Record<string, string>>,
  parseValue: (text: string, language: Language) => Expression,
  context: Context,
): Template {
  const declared = parametersIn(top);
  const scope = new Scope(context, top.language);
  const parameters = new Map<string, Actual>();
  for (const [name, text] of Object.entries(given)) {
    const parameter = parameterNamed(declared, name);
    const known =
      declared.length > 0
        ? `Its parameters are ${quoteList(
            declared.map((own) => own.name),
            12,
          )}`
        : 'It has none';
    if (!parameter) return context.fail(`"${top.name}" has no parameter "${name}". ${known}`, top.at);
    parameters.set(parameter.name, { expression: parseValue(text, top.language), scope });
  }
  context.at = top.at;
  return templateOf(top, { parameters, actualOf: () => undefined }, context);
}

/** The design under test, if a module is only a bench: no ports, no cells of its own, and one instance. */
export function designUnderTest({ ports, elements, children }: Template): Template | undefined {
  const isBench = ports.length === 0 && children.length === 1 && !elements.some(({ isCell }) => isCell);
  return isBench && children[0].template.ports.length > 0 ? children[0].template : undefined;
}
