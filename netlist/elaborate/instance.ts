/** Finds what an instance is of, and with which parameters. */
import { cellNamed } from '../cells/names.js';
import { modelOf, type Pin } from '../cells/pins.js';
import { nameOf, rootName } from '../syntax/build.js';
import type { Association, ComponentDeclaration, Instance, Module, ObjectDeclaration } from '../syntax/tree.js';
import { plural, quoteList } from '../wording.js';
import { connect } from './connect.js';
import { cellTemplate, templateOf } from './module.js';
import type { Actual, Scope } from './scope.js';
import type { Template, TemplateBuilder } from './template.js';
import { BIT } from './value.js';

interface Component {
  readonly declaration: ComponentDeclaration;
  readonly scope: Scope;
}

/** How many ways of listing one cell's pins are remembered. */
const MAX_VARIANTS = 32;
const DESCRIBE = 'describe it under "cells" in the interface file';

export function instantiate(instance: Instance, scope: Scope, builder: TemplateBuilder): void {
  const found = instance.component === undefined ? undefined : scope.lookUp(instance.component);
  const component = found?.kind === 'component' ? found : undefined;
  // A component's pins go to the entity's by name, whatever their order there.
  const connections = component
    ? nameByPosition(instance.connections, component.declaration.ports, scope)
    : instance.connections;
  connect(instance, connections, templateFor(instance, connections, component, scope), scope, builder);
}

/** What the interface file says of a cell goes before its definition, and that before its name. */
function templateFor(
  instance: Instance,
  connections: readonly Association[],
  component: Component | undefined,
  scope: Scope,
): Template {
  const { context, language } = scope;
  const described = context.library.description(instance.module);
  if (typeof described === 'string') {
    const declared = context.library.definitions(instance.module, language).at(-1) ?? component?.declaration;
    return namedTemplate(instance, described, declared?.ports, scope);
  }
  const module = described ?? context.library.moduleNamed(instance.module, language, instance.architecture, context);
  if (!module) return namedTemplate(instance, instance.module, component?.declaration.ports, scope);
  const actualOf = (port: string, position: number): Actual | undefined => {
    const named = connections.find(({ formal }) => formal?.kind === 'name' && sameName(formal.name, port));
    const { actual } = named ?? (connections[position]?.formal ? undefined : connections[position]) ?? {};
    return actual && { expression: actual, scope };
  };
  const parameters = described ? new Map() : parametersOf(instance, module, component, scope);
  return templateOf(module, { parameters, actualOf }, context);
}

export function sameName(first: string, second: string): boolean {
  return first === second || first.toLowerCase() === second.toLowerCase();
}

function nameByPosition(
  given: readonly Association[],
  formals: readonly ObjectDeclaration[],
  scope: Scope,
): Association[] {
  if (given.filter(({ formal }) => !formal).length > formals.length) {
    scope.context.fail(`this gives ${given.length} actuals to a component that takes ${formals.length}`);
  }
  return given.map(({ formal, actual }, position) => ({
    formal: formal ?? nameOf(formals[position]?.name ?? ''),
    actual,
  }));
}

export function parametersIn(module: Module): ObjectDeclaration[] {
  return module.items.filter((item): item is ObjectDeclaration => item.kind === 'parameter');
}

export function parameterNamed(declared: readonly ObjectDeclaration[], name: string): ObjectDeclaration | undefined {
  return (
    declared.find((parameter) => parameter.name === name) ??
    declared.find((parameter) => sameName(parameter.name, name))
  );
}

function parametersOf(
  instance: Instance,
  module: Module,
  component: Component | undefined,
  scope: Scope,
): Map<string, Actual> {
  const { context } = scope;
  const parameters = new Map<string, Actual>();
  const formals = component?.declaration.parameters ?? [];
  if (module.table || instance.parameters.length + formals.length === 0) return parameters;
  const declared = parametersIn(module);
  const given = component ? nameByPosition(instance.parameters, formals, scope) : instance.parameters;
  // A component's own defaults go before the entity's, and may use the generics before them.
  const defaults = component?.scope.child();
  for (const formal of formals) {
    const actual = given.find((association) =>
      sameName(rootName(association.formal ?? nameOf('')) ?? '', formal.name),
    )?.actual;
    if (defaults) defaults.declareObject(formal).override = actual && { expression: actual, scope };
    const name = parameterNamed(declared, formal.name)?.name;
    if (name && formal.initial && defaults) parameters.set(name, { expression: formal.initial, scope: defaults });
  }
  given.forEach(({ formal, actual }, position) => {
    const name = formal?.kind === 'name' ? formal.name : undefined;
    const parameter = formal ? parameterNamed(declared, name ?? '') : declared[position];
    if (parameter && actual) parameters.set(parameter.name, { expression: actual, scope });
    if (parameter) return;
    const message = `"${module.name}" has no parameter ${formal ? `"${name ?? rootName(formal)}"` : `number ${position + 1}`}`;
    if (formal) context.fail(message);
    context.notify('warning', `${message}, so this is taken for a delay and ignored`);
  });
  return parameters;
}

function pinOf({ formal }: Association): Pin {
  return formal?.kind === 'name' ? formal : { name: formal && rootName(formal) };
}

/** The template of a cell that has no definition, for the pins that this instance shows it to have. */
function namedTemplate(instance: Instance, name: string, declared: readonly Pin[] | undefined, scope: Scope): Template {
  const { context, language } = scope;
  const pins = declared ?? instance.connections.map(pinOf);
  const samePins = (other: readonly Pin[]): boolean =>
    other.length === pins.length &&
    other.every(
      (pin, place) => pin === pins[place] || (pin.name === pins[place].name && pin.direction === pins[place].direction),
    );
  const variants = context.namedCells.get(instance.module) ?? [];
  const known = variants.find((variant) => variant.template.language === language && samePins(variant.pins));
  if (known) return known.template;
  const cell = cellNamed(name);
  if (!cell) {
    return context.fail(
      `cell "${name}" is defined nowhere, and its name is not a known gate's. Add the file that defines it, or ${DESCRIBE}`,
    );
  }
  if (cell.kind === 'gate' && cell.isVariant) {
    const message = `cell "${name}" is defined nowhere, and is taken for the gate without the "a". If it is another, ${DESCRIBE}`;
    context.notify('warning', message);
  }
  const isGuess = pins.every((pin) => pin.name === undefined);
  context.guessedPinOrder ||= isGuess;
  const outputLast = language === 'vhdl' || (cell.kind === 'gate' && cell.outputLast);
  const model = modelOf(cell, pins, outputLast !== context.reversesPins);
  if (!model) {
    const given = isGuess
      ? plural(pins.length, 'pin')
      : `the pins ${quoteList(
          pins.map((pin) => pin.name ?? ''),
          12,
        )}`;
    return context.fail(
      `a gate named "${name}" does not have ${given}. Correct the instance, add the cell's definition, or ${DESCRIBE}`,
    );
  }
  const ports = pins.map((pin, place) => ({
    name: pin.name ?? `pin${place + 1}`,
    direction: model.outputs.includes(place) ? ('output' as const) : ('input' as const),
    type: BIT,
  }));
  const template = cellTemplate({ name: instance.module, language, at: instance.at, ports }, model, context);
  context.namedCells.set(instance.module, [{ pins, template }, ...variants.slice(0, MAX_VARIANTS)]);
  return template;
}
