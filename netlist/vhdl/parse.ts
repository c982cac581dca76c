import type { SourceFile } from '../source.js';
import type { TokenCount } from '../syntax/cursor.js';
import type { Units } from '../syntax/tree.js';

export function parseVhdl(files: readonly SourceFile[], _count: TokenCount): Units {
  if (files.length > 0) throw new Error('VHDL is not read yet');
  return { modules: [], packages: [] };
}
