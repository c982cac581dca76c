/** The designs in examples/, which are bundled with the page: `X.v` or `X.vhd`, with any `X.csv` and `X.io.json`. */
import { fileName, type SourceFile } from '../../netlist/source.js';

const files = import.meta.glob<string>('../../examples/*.{v,sv,vhd,csv,json}', { query: '?raw', import: 'default' });

const stemOf = (path: string): string => fileName(path).split('.')[0];

export const FIRST_EXAMPLE = 'pipeline';

export const exampleNames: readonly string[] = [
  ...new Set(
    Object.keys(files)
      .filter((path) => /\.(s?v|vhd)$/.test(path))
      .map(stemOf),
  ),
].sort();

export function exampleFiles(name: string): Promise<SourceFile[]> {
  const own = Object.entries(files).filter(([path]) => stemOf(path) === name && !/(?<!\.io)\.json$/.test(path));
  return Promise.all(own.map(async ([path, load]) => ({ name: fileName(path), content: await load() })));
}
