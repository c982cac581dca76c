/** Synthesisable Verilog and SystemVerilog, through Yosys. */
import { InputError, type Notice } from '../../errors.js';
import type { Include } from '../../parse.js';
import type { SourceFile } from '../../source.js';
import { type Defines, macrosOf } from '../../verilog/preprocessor.js';
import { quoteList } from '../../wording.js';
import type { BooleanSource } from '../finish.js';
import { chooseTopOf, hierarchyOf, type ModuleOutline, type Outline } from '../outline.js';
import { circuitOf } from './json.js';
import type { Sources } from './module.js';
import { type Job, runYosys } from './run.js';
import { Stage } from './stage.js';
import { codeOf, drivingLines } from './text.js';

/** Holds the top with its parameters, which is how their names and values stay out of the script. */
const WRAPPER = 'nullfab_wrapper';

/** Sound Verilog that Yosys takes for an error of syntax. */
const UNREAD: readonly (readonly [RegExp, string])[] = [
  [/\btrireg\b/, 'transistors and stored charge. Write this module with "assign", or with "always @(posedge …)"'],
  [/\bprimitive\b/, 'a table. Write this primitive as a module'],
  [/\b(wait|forever|fork|force|release|deassign)\b/, 'what only a simulator does. Put it under `ifndef SYNTHESIS'],
  [
    /'\{|\b(inside|return|break|continue|foreach|class)\b/,
    'this SystemVerilog, which Yosys does not read. Write it more plainly, or pass it through sv2v',
  ],
];

export interface VerilogOptions {
  readonly top?: string;
  readonly parameters?: Readonly<Record<string, string>>;
  readonly defines?: Defines;
  readonly include: Include;
}

export async function readVerilog(
  sources: readonly SourceFile[],
  outline: Outline,
  options: VerilogOptions,
): Promise<BooleanSource> {
  const top = chooseTopOf(outline, options.top);
  const stage = new Stage(sources, options.include);
  const values = Object.entries(options.parameters ?? {}).map(
    ([name, value]) => `.${escaped(name)}(${literal(name, value)})`,
  );
  const overrides = values.length > 0 ? `#(${stage.withOwnFileNames(values.join(', '), top.location.file)})` : '';
  const files: Record<string, string> = {
    'defines.v': stage.withOwnFileNames(definitionsOf(options.defines), top.location.file),
    ...stage.finish(),
    'wrapper.v': `module ${WRAPPER}; ${escaped(top.name)} ${overrides} top (); endmodule`,
  };
  const texts = new Map([...stage.userNames].map(([own, name]) => [name, files[own]]));
  const jobIn = (dialect: (name: string) => string): Job => ({
    files,
    userNames: stage.userNames,
    location: top.location,
    commands: [
      'read_verilog defines.v',
      ...stage.roots.map((name) => `read_verilog -defer -overwrite -nodisplay ${dialect(name)} ${name}`),
      'read_verilog wrapper.v',
      `hierarchy -check -top ${WRAPPER}`,
      `delete ${WRAPPER}`,
      'hierarchy -auto-top',
    ],
  });
  try {
    const { json, notices } = await inEitherDialect(jobIn);
    const circuit = circuitOf(json, top.name, top.location, sourcesOf(texts, stage.userNames));
    return { circuit, notices: [...noteUnused(top, outline), ...notices] };
  } catch (error) {
    throw error instanceof InputError ? (explained(error, texts) ?? reworded(error, top, outline)) : error;
  }
}

/** The empty line ends a value whose last character is a backslash. */
function definitionsOf(defines: Defines = {}): string {
  return [...macrosOf(defines).keys()].map((name) => `\`define ${name} ${defines[name]}\n\n`).join('');
}

function sourcesOf(texts: ReadonlyMap<string, string>, userNames: ReadonlyMap<string, string>): Sources {
  const lines = new Map<string, Map<string, number[]>>();
  return {
    fileOf: (path) => userNames.get(path),
    driverOf: (name, { file, line: declared = 0 }) => {
      if (!lines.has(file)) lines.set(file, drivingLines(texts.get(file) ?? ''));
      const line = lines
        .get(file)
        ?.get(name)
        ?.find((candidate) => candidate >= declared);
      return line === undefined ? undefined : { file, line };
    },
  };
}

/** A `.v` file may use SystemVerilog's words, or may call its nets by them. The reading that gets further is right. */
async function inEitherDialect(jobIn: (dialect: (name: string) => string) => Job): ReturnType<typeof runYosys> {
  const isSyntax = (error: unknown): error is InputError =>
    error instanceof InputError && error.message.includes('syntax error');
  try {
    return await runYosys(jobIn(() => '-sv'));
  } catch (first) {
    if (!isSyntax(first) || /\.svh?$/i.test(first.location?.file ?? '')) throw first;
    return runYosys(jobIn((name) => (name.endsWith('.sv') ? '-sv' : ''))).catch((second) => {
      const [before, after] = [first.location, (second as InputError).location];
      const isNoFurther = before?.file === after?.file && (after?.line ?? 0) <= (before?.line ?? 0);
      throw isNoFurther && /syntax error|SystemVerilog/.test(String(second)) ? first : second;
    });
  }
}

/** Some errors are explained by the line that they are on. */
function explained(error: InputError, texts: ReadonlyMap<string, string>): InputError | undefined {
  const { message, location } = error;
  if (!location?.line) return undefined;
  const lines = (texts.get(location.file) ?? '').split('\n').slice(location.line - 1, location.line + 3);
  // Yosys does not know `$error` in an `initial` block, so it complains of just those that are reached.
  if (/resolve task name "\$(error|fatal)"/.test(message)) {
    const [, words] = /\$(?:error|fatal)[^;"]*"((?:[^"\\]|\\.)*)"/.exec(lines.join(' ')) ?? [];
    return new InputError(words ?? 'the design stops itself here', location);
  }
  if (!message.includes('syntax error')) return undefined;
  const [, unread] = UNREAD.find(([pattern]) => pattern.test(codeOf(lines.at(0) ?? ''))) ?? [];
  return unread === undefined ? undefined : new InputError(`cannot convert ${unread}`, location);
}

/** Yosys gives no line for these. */
function reworded(error: InputError, top: ModuleOutline, outline: Outline): InputError {
  const [, missing] = /Module "(.+?)" referenced in module/.exec(error.message) ?? [];
  const place =
    missing &&
    hierarchyOf(top, outline)
      .find(({ uses }) => uses.has(missing))
      ?.uses.get(missing);
  if (place && /^r?([npc]mos|tran(if[01])?)$/.test(missing))
    return new InputError(`cannot convert ${UNREAD[0][1]}`, place);
  if (place) return new InputError(`module "${missing}" is defined nowhere. Add the file that defines it`, place);
  const [, parameter] =
    /Can't find object for defparam "(.+?)"|cell "top" does not have a parameter named '(.+)'/
      .exec(error.message)
      ?.filter(Boolean) ?? [];
  return parameter && error.location === top.location
    ? new InputError(`"${top.name}" has no parameter "${parameter}"`, top.location)
    : error;
}

function noteUnused(top: ModuleOutline, outline: Outline): Notice[] {
  const used = new Set(hierarchyOf(top, outline));
  const unused = [...outline.values()]
    .filter((module) => !used.has(module) && !module.isIncluded)
    .map(({ name }) => name);
  const message = `"${top.name}" is taken as the top module, which leaves out ${quoteList(unused)}`;
  return unused.length > 0 ? [{ severity: 'note', message, location: top.location }] : [];
}

function escaped(name: string): string {
  if (/^[!-~]+$/.test(name)) return `\\${name} `;
  throw new InputError(`"${name}" is not a name in Verilog`);
}

/** A bare word is a string, as the shell will have taken its quotes. */
export function literal(name: string, given: string): string {
  const text = given.trim();
  if (/^(true|false)$/i.test(text)) return /^t/i.test(text) ? "1'b1" : "1'b0";
  if (/^0x[\da-f]+$/i.test(text)) return `${Math.max(32, 4 * (text.length - 2))}'h${text.slice(2)}`;
  if (/^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-f_]+)$/i.test(text)) return text;
  const [, quoted, bare] = /^(?:"([^"\\\n]*)"|([a-z_./][\w./-]*))$/i.exec(text) ?? [];
  if ((quoted ?? bare) !== undefined) return `"${quoted ?? bare}"`;
  throw new InputError(`the value of the parameter "${name}" must be a number, such as 8 or 4'hA, or a string`);
}
