/** What GHDL is given for a design, and what its answer means. */
import { chooseTopOf, hierarchyOf, type ModuleOutline } from '../../boolean/outline.js';
import { InputError, type Notice, type SourceLocation } from '../../errors.js';
import type { SourceFile } from '../../source.js';
import { quoteList } from '../../wording.js';
import type { FrontEndOptions, Translation } from '../front-end.js';
import { namedFiles } from '../named-files.js';
import { outlineOfVhdl, scan, type Unit, unitsOf } from '../vhdl-outline.js';
import { isReplaced, LIBRARY } from './arithmetic.js';
import { parseDump } from './dump.js';
import { yosysJsonOf } from './netlist.js';
import { prepare } from './prepare.js';
import { warnOfSensitivity } from './sensitivity.js';

/** `-dm` and `-de` leave arrays and rotations as they are written, for us to lower. */
const FLAGS = [
  '--synth',
  '-fsynopsys',
  '-fexplicit',
  '-frelaxed',
  '--no-formal',
  '--latches',
  '-dm',
  '-de',
  '--out=dump',
  `--work=${LIBRARY}`,
];
/** Those whose synthesis is either held to simulation, or of no matter to the circuit. */
const TRUSTED = /^(std_logic_(1164|misc|textio)|math_real)$/;
const NOISE =
  /nullfab_\d|hides |comparing non-numeric|is never (read|referenced)|universal integer bound|shared variable|pure |is not bound|^\(in default/;
const MAX_WARNINGS = 20;

export class GhdlJob {
  readonly files = new Map<string, string | Uint8Array>();
  /** The IEEE packages that are to be replaced, each by a file of its name. */
  readonly replaced: readonly string[];
  readonly location: SourceLocation;
  private readonly userNames = new Map<string, string>();
  private readonly notices: Notice[] = [];
  private readonly generics: readonly string[];
  private readonly unit: string;

  constructor(
    sources: readonly SourceFile[],
    { top: wanted, parameters = {}, include = () => undefined }: FrontEndOptions,
    version: number,
  ) {
    const scanned = scan(sources);
    const units = unitsOf(scanned);
    const entities = outlineOfVhdl(units);
    const configuration = units.find(({ kind, name }) => kind === 'configuration' && name === wanted?.toLowerCase());
    const top = chooseTopOf(entities, configuration?.entity ?? wanted?.toLowerCase());
    const used = new Set(hierarchyOf(top, entities).map(({ name }) => name));
    const { texts, packages } = prepare(scanned, units, version);
    this.location = top.location;
    this.unit = configuration?.entity === top.name ? configuration.name : this.unitFor(top, units);
    this.generics = Object.entries(parameters).map(([name, value]) => genericOf(top, name, value));
    this.replaced = [...packages.keys()].filter(isReplaced);
    for (const [path, { content }] of namedFiles(sources, Object.values(parameters), include))
      this.files.set(path, content);
    for (const [index, text] of texts.entries()) {
      this.userNames.set(`file${index}.vhd`, sources[index].name);
      this.files.set(`file${index}.vhd`, inLatin1(text));
    }
    const unused = [...entities.keys()].filter((name) => !used.has(name));
    if (unused.length > 0) this.note(`"${top.name}" is taken as the top entity, which leaves out ${quoteList(unused)}`);
    for (const [name, { file, line }] of packages) {
      const message = `GHDL's synthesis of ieee.${name} may differ from its simulation. Compare the results with a simulator's`;
      if (!isReplaced(name) && !TRUSTED.test(name))
        this.notices.push({ severity: 'warning', message, location: { file, line } });
    }
    this.notices.push(...warnOfSensitivity(units, used));
  }

  parameters(standard: string): string[] {
    const files = [...this.replaced.map((name) => `${name}.vhd`), ...this.userNames.keys()];
    return [...FLAGS, `--std=${standard}`, ...this.generics, ...files, '-e', this.unit];
  }

  translation(dump: string, log: string): Translation {
    const modules = parseDump(dump, (path) => this.userNames.get(path));
    if (modules.length === 0)
      throw new InputError('cannot read the netlist of this version of GHDL. Use 2.0 or later', this.location);
    const messages = this.messages(log);
    const unassigned = messages
      .filter(({ message }) => message.includes('is never assigned'))
      .map(({ location }) => location);
    const warnings = messages.filter(({ kind, message }) => kind === 'warning' && !NOISE.test(message));
    const notices = warnings
      .slice(0, MAX_WARNINGS)
      .map(({ message, location }): Notice => ({ severity: 'warning', message, location }));
    return {
      netlist: { name: this.location.file, content: yosysJsonOf({ modules, location: this.location, unassigned }) },
      notices: [...this.notices, ...notices],
    };
  }

  error(log: string): InputError {
    const first = this.messages(log).find(({ kind }) => kind === 'error');
    if (first) return new InputError(reworded(first.message), first.location);
    const [cause] = /^raised .*/m.exec(log) ?? [log.trim().split('\n').at(-1)];
    return new InputError(`GHDL failed on this design (${cause}). A later version of it may not`, this.location);
  }

  private messages(log: string): { kind: string; message: string; location: SourceLocation }[] {
    const lines = new Set(log.match(/^(?:\w+\.vhdl?:\d+:\d+|\S*ghdl[\w.-]*):.*/gm));
    return [...lines].map((text) => {
      const [, path, line, kind = 'error', rest] =
        /^([^:]*):(?:(\d+):\d+:)? ?(?:(error|warning|note):)? *(.*)/.exec(text) ?? [];
      const file = this.userNames.get(path);
      const message = rest
        .replace(/file\d+\.vhd/g, (name) => this.userNames.get(name) ?? name)
        .replace(/ \[-W[\w-]+\]$/, '');
      return { kind, message, location: file === undefined ? this.location : { file, line: Number(line) } };
    });
  }

  /** An entity's one configuration is obeyed. Without any, its last architecture is taken, as in a simulator. */
  private unitFor(top: ModuleOutline, units: readonly Unit[]): string {
    const [configurations, architectures] = ['configuration', 'architecture'].map((wanted) =>
      units.filter(({ kind, entity }) => kind === wanted && entity === top.name).map(({ name }) => name),
    );
    if (configurations.length > 1) {
      throw new InputError(
        `"${top.name}" has several configurations. Give --top one of ${quoteList(configurations, 12)}`,
        top.location,
      );
    }
    if (configurations.length === 1)
      this.note(`"${top.name}" is read as its configuration "${configurations[0]}" has it`);
    else if (architectures.length > 1)
      this.note(`"${architectures.at(-1)}" is taken as the architecture of "${top.name}", being the last`);
    return configurations[0] ?? top.name;
  }

  private note(message: string): void {
    this.notices.push({ severity: 'note', message, location: this.location });
  }
}

/** GHDL takes a string or a vector without its quotes. */
function genericOf(top: ModuleOutline, name: string, given: string): string {
  if (!top.parameters.has(name.toLowerCase()))
    throw new InputError(`"${top.name}" has no generic "${name}"`, top.location);
  const value = given.trim();
  return `-g${name}=${/^0x[\da-f]+$/i.test(value) ? BigInt(value) : value.replace(/^"(.*)"$/, '$1')}`;
}

function reworded(message: string): string {
  const [, operation] = /unhandled.*?(?:IIR_PREDEFINED_(?:IEEE_)?|(?="))(\S+)$/.exec(message) ?? [];
  if (!operation) return message;
  const what = `${operation.toLowerCase()}${message.includes('static') ? ' of constants' : ''}`;
  return `this version of GHDL cannot synthesise ${what}. Write it another way, or install a later version`;
}

/** VHDL's own encoding. What it lacks can stand only in comments. */
function inLatin1(text: string): Uint8Array {
  return Uint8Array.from(text.replace(/[^\t-\r -~\u00a0-\u00ff]/g, '?'), (character) => character.charCodeAt(0));
}
