/** Finds out, without elaborating a design, what a sweep must know before it starts. */
import { Context } from '../../netlist/elaborate/context.js';
import { parameterNamed, parametersIn } from '../../netlist/elaborate/instance.js';
import { Library } from '../../netlist/elaborate/library.js';
import { chooseTop } from '../../netlist/elaborate/top.js';
import { describedCells } from '../../netlist/interface/cells.js';
import { readInterface } from '../../netlist/interface/file.js';
import { type Include, parseSources } from '../../netlist/parse.js';
import { decodeText, type SourceFile } from '../../netlist/source.js';
import type { SweptDesign } from './sweep.js';

/** What was found when the file `from` asked for `name`. */
export interface IncludedFile {
  readonly name: string;
  readonly from: string;
  readonly file: SourceFile;
}

export interface Survey {
  readonly includes: readonly IncludedFile[];
  /** Those of the swept parameters that the top module has. */
  readonly parameters: readonly string[];
}

export function surveyDesign(design: SweptDesign, parameters: readonly string[], include?: Include): Survey {
  const { sources, top, interfaceFile } = design;
  const includes: IncludedFile[] = [];
  const keep: Include = (name, from) => {
    const file = include?.(name, from);
    if (file) includes.push({ name, from, file });
    return file;
  };
  try {
    const mayInclude = sources.some((source) => decodeText(source).includes('`include'));
    if (parameters.length === 0 && !mayInclude) return { includes, parameters };
    const library = new Library(
      parseSources(sources, keep),
      describedCells(interfaceFile && readInterface(interfaceFile)),
    );
    const declared = parametersIn(chooseTop(top, new Context(library)));
    return { includes, parameters: parameters.filter((name) => parameterNamed(declared, name)) };
  } catch {
    // Each run of the design meets the same fault, and puts it in its row.
    return { includes, parameters };
  }
}
