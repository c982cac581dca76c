/** Installed programs that read what the bundled Yosys cannot. Each gives a netlist in Yosys's JSON. */
import type { Notice } from '../errors.js';
import type { ReadOptions } from '../read.js';
import type { SourceFile } from '../source.js';

export interface Translation {
  /** It has the name of the top's file, for messages that have no better place. */
  readonly netlist: SourceFile;
  readonly notices: readonly Notice[];
}

/** A translation that is kept, with the parameters that it holds for. */
export interface Recorded extends Translation, Pick<ReadOptions, 'parameters'> {}

export type FrontEndOptions = Pick<ReadOptions, 'top' | 'parameters' | 'defines' | 'include'>;

/** Gives nothing if its program is not installed. */
export type FrontEnd = (sources: readonly SourceFile[], options: FrontEndOptions) => Promise<Translation | undefined>;

export interface FrontEnds {
  readonly vhdl?: FrontEnd;
  readonly systemVerilog?: FrontEnd;
}
