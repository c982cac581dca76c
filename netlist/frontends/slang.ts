/** What Yosys's slang front end is given for a design, and what its answer means. */
import { chooseTopOf, inReadingOrder, outlineOf } from '../boolean/outline.js';
import { literal } from '../boolean/yosys/verilog.js';
import { InputError, type Notice, type SourceLocation } from '../errors.js';
import { checkLimit } from '../limits.js';
import type { Include } from '../parse.js';
import { decodeText, type SourceFile } from '../source.js';
import { macrosOf } from '../verilog/preprocessor.js';
import type { FrontEndOptions, Translation } from './front-end.js';
import { namedFiles } from './named-files.js';

/** As a simulator reads the files: macros carry over from one to the next, and delays need no time scale. */
const FLAGS = '--single-unit --timescale 1ns/1ps --compat vcs --ignore-assertions --ignore-timing -I .';
/** No word of a user's stands in the script. The rest of the lowering is the bundled Yosys's, as for any design. */
export const SLANG_SCRIPT =
  'read_slang -f arguments.f; delete t:$check t:$print t:$scopeinfo; memory_collect; write_json';

const COMMENT_OR_INCLUDE = /\/\/.*|\/\*[\s\S]*?\*\/|(`include\s*)"([^"\n]*)"|"(?:[^"\\\n]|\\.)*"/g;
const OWN_NAME = /(?:\.\/)?file\d+\.s?v/g;
const MAX_WARNINGS = 20;

export class SlangJob {
  readonly files = new Map<string, string | Uint8Array>();
  readonly location: SourceLocation;
  private readonly staged = new Map<string, SourceFile>();
  private readonly included = new Set<string>();

  constructor(
    sources: readonly SourceFile[],
    { top: wanted, parameters = {}, defines = {}, include = () => undefined }: FrontEndOptions,
  ) {
    const ordered = inReadingOrder(sources, decodeText);
    const top = chooseTopOf(outlineOf(ordered, include, defines), wanted);
    this.location = top.location;
    const names = ordered.map((file) => this.stage(file));
    for (const [name, file] of this.staged) this.files.set(name, this.withOwnIncludes(file, include));
    const values = [...Object.values(parameters), ...Object.values(defines)];
    for (const [path, file] of namedFiles([...this.staged.values()], values, include))
      this.files.set(path, file.content);
    const overrides = Object.entries(parameters).map(([name, value]) => {
      if (!top.parameters.has(name)) throw new InputError(`"${top.name}" has no parameter "${name}"`, top.location);
      return `-G ${escaped(`${name}=${literal(name, value)}`)}`;
    });
    const roots = names.filter((name) => !this.included.has(name));
    this.files.set(
      'defines.sv',
      [...macrosOf(defines).keys()].map((name) => `\`define ${name} ${defines[name]}\n\n`).join(''),
    );
    this.files.set(
      'arguments.f',
      [FLAGS, `--top ${escaped(top.name)}`, ...overrides, 'defines.sv', ...roots].join('\n'),
    );
  }

  translation(output: string, log: string): Translation {
    const inJson = (name: string): string => JSON.stringify(this.userName(name)).slice(1, -1);
    const json = output.slice(output.search(/^\{$/m), output.lastIndexOf('\n}') + 2);
    const content = json.replace(/^ *"src": .*/gm, (line) => line.replace(OWN_NAME, inJson));
    const notices = this.messages(log, 'warning').map((warning): Notice => ({ severity: 'warning', ...warning }));
    return { netlist: { name: this.location.file, content }, notices: notices.slice(0, MAX_WARNINGS) };
  }

  error(log: string): InputError {
    const [first] = this.messages(log, 'error');
    const [, cause = 'it stopped without a reason'] = /^(?:ERROR|error): (.*)/m.exec(log) ?? [];
    return first
      ? new InputError(first.message, first.location)
      : new InputError(`Yosys's slang front end failed: ${cause}`, this.location);
  }

  private messages(log: string, kind: 'error' | 'warning'): { message: string; location: SourceLocation }[] {
    const lines = new Set(log.match(new RegExp(`^\\S+:\\d+:\\d+: ${kind}: .*`, 'gm')));
    return [...lines].map((text) => {
      const [, path, line, message] = /^(\S+):(\d+):\d+: \w+: (.*?)(?: \[-W[\w-]+\])?$/.exec(text) ?? [];
      const file = this.userName(path);
      return {
        message: message.replace(OWN_NAME, (name) => this.userName(name)),
        location: { file, line: Number(line) },
      };
    });
  }

  private userName(name: string): string {
    return this.staged.get(name.replace(/^\.\//, ''))?.name ?? name;
  }

  private stage(file: SourceFile): string {
    const [name = `file${this.staged.size}.sv`] = [...this.staged].find(([, known]) => known.name === file.name) ?? [];
    checkLimit('modules', this.staged.set(name, file).size);
    return name;
  }

  private withOwnIncludes(file: SourceFile, include: Include): string {
    return decodeText(file).replace(COMMENT_OR_INCLUDE, (whole, directive?: string, path?: string) => {
      const found = path === undefined ? undefined : include(path, file.name);
      if (!found) return whole;
      const name = this.stage(found);
      this.included.add(name);
      return `${directive}"${name}"`;
    });
  }
}

/** For a command file, which slang splits into words as a shell would. */
function escaped(word: string): string {
  return word.replace(/\W/g, '\\$&');
}
