/** Decides when a design goes to a front end: VHDL that is not NCL, and Verilog that the bundled Yosys does not read. */
import { UnconvertibleError } from '../boolean/circuit.js';
import { type BooleanReading, finish } from '../boolean/finish.js';
import { hierarchyOf, topsOf } from '../boolean/outline.js';
import { actsAsNcl, hasNclElements, hasNclGates, namesNclCells } from '../boolean/tell.js';
import { attempt, InputError, type SourceLocation } from '../errors.js';
import { isRecoverable } from '../limits.js';
import type { SourceOptions } from '../open.js';
import { EXTENSIONS, includeAmong } from '../parse.js';
import { elaborateDesign, type ReadResult, readDesign } from '../read.js';
import type { SourceFile } from '../source.js';
import { causeOf } from '../wording.js';
import { compareWith } from './compare.js';
import type { FrontEnd } from './front-end.js';
import { outlineOfVhdl, scan, unitsOf } from './vhdl-outline.js';

const GET_GHDL = 'Install GHDL, as with "apt install ghdl", and give the design to the command line';
const GET_SLANG = 'install Yosys with its slang front end, as with "conda install -c conda-forge yosys"';
const SYSTEM_VERILOG = /SystemVerilog/;
/** Faults of a design that was read, which no other reader would mend. */
const UNDERSTOOD = /defined nowhere|has no parameter|two drivers|no driver|cannot find/;

/** Nothing if the front end is not installed. */
async function readThrough(
  frontEnd: FrontEnd | undefined,
  sources: readonly SourceFile[],
  { top, parameters, defines, include, reset }: SourceOptions,
): Promise<BooleanReading | undefined> {
  const translation = await frontEnd?.(sources, { top, parameters, defines, include: includeAmong(sources, include) });
  if (!translation) return undefined;
  const { circuit, notices } = await (await import('../boolean/yosys/json.js')).readYosysJson(translation.netlist);
  const reading = finish({ circuit, notices: [...translation.notices, ...notices] }, reset);
  const differences = translation.simulate ? await compareWith(translation.simulate, reading, circuit.location) : [];
  return { ...reading, notices: [...reading.notices, ...differences] };
}

/** For Verilog that the bundled Yosys refused. It goes first so that what it reads is the same on every machine. */
export async function readFullSystemVerilog(
  sources: readonly SourceFile[],
  options: SourceOptions,
  refusal: unknown,
): Promise<BooleanReading> {
  const isFinal = !isRecoverable(refusal) || refusal instanceof UnconvertibleError;
  if (isFinal || !EXTENSIONS.verilog.test(refusal.location?.file ?? '') || UNDERSTOOD.test(refusal.message))
    throw refusal;
  const reading = await readThrough(options.frontEnds?.systemVerilog, sources, options).catch((error) => {
    throw error instanceof InputError &&
      isSamePlace(error.location, refusal.location) &&
      !SYSTEM_VERILOG.test(refusal.message)
      ? refusal
      : error;
  });
  if (reading) return reading;
  if (!/\.svh?$/i.test(refusal.location?.file ?? '') && !SYSTEM_VERILOG.test(refusal.message)) throw refusal;
  throw withRemedy(refusal, `The bundled Yosys reads only part of SystemVerilog. For all of it, ${GET_SLANG}`);
}

function isSamePlace(one?: SourceLocation, other?: SourceLocation): boolean {
  return one?.file === other?.file && one?.line === other?.line;
}

function withRemedy(error: InputError, remedy: string): InputError {
  return new InputError(`${causeOf(error)}\n${remedy}`, error.location);
}

export async function readVhdlRtl(
  sources: readonly SourceFile[],
  options: SourceOptions,
  location?: SourceLocation,
): Promise<BooleanReading> {
  const other = sources.find(({ name }) => !EXTENSIONS.vhdl.test(name));
  if (other) throw new InputError('RTL must be all Verilog or all VHDL', { file: other.name });
  const reading = await readThrough(options.frontEnds?.vhdl, sources, options);
  if (reading) return reading;
  throw new InputError(`VHDL RTL is read by GHDL. ${GET_GHDL}`, location ?? { file: sources[0].name });
}

/** As with Verilog, any sign of NCL settles it, so that a broken NCL design gets the error that is about NCL. */
export async function readVhdlAsItIs(
  sources: readonly SourceFile[],
  options: SourceOptions,
): Promise<ReadResult | BooleanReading> {
  const asNcl = attempt(() => readDesign(sources, options));
  const failed = asNcl instanceof InputError;
  if (!failed && (options.interfaceFile || hasNclGates(asNcl.netlist))) return asNcl;
  const vhdl = sources.filter(({ name }) => EXTENSIONS.vhdl.test(name));
  const files = scan(vhdl);
  const units = unitsOf(files);
  const entities = outlineOfVhdl(units);
  const wanted = options.top?.toLowerCase();
  const tops = topsOf(
    entities,
    units.find(({ kind, name }) => kind === 'configuration' && name === wanted)?.entity ?? wanted,
  );
  const clocked = tops.flatMap((top) => hierarchyOf(top, entities)).find(({ isClocked }) => isClocked);
  const mayBeRtl = tops.length > 0 && (clocked !== undefined || vhdl.length === sources.length);
  if (!failed)
    return mayBeRtl && (clocked || !actsAsNcl(asNcl.netlist)) ? readVhdlRtl(sources, options, tops[0].location) : asNcl;
  const hasRails = files.some(({ tokens }) => tokens.some(({ word }) => /^rail[01]$/.test(word)));
  if (!mayBeRtl || hasRails || namesNclCells(tops, entities) || (options.interfaceFile && !clocked)) throw asNcl;
  const top = attempt(() => elaborateDesign(sources, options));
  if (!(top instanceof InputError) && attempt(() => hasNclElements(top)) === true) throw asNcl;
  if (clocked) return readVhdlRtl(sources, options, clocked.location);
  const reading = await readThrough(options.frontEnds?.vhdl, sources, options);
  if (reading) return reading;
  throw withRemedy(asNcl, `If this is Boolean logic and not NCL, it is read by GHDL. ${GET_GHDL}`);
}
