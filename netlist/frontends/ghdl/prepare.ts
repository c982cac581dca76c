/** Gives GHDL the user's text with every line in its place, one library for all units, and start values spelt out. */
import type { Token } from '../../syntax/cursor.js';
import { phraseAt, type Scanned, type Unit } from '../vhdl-outline.js';
import { isReplaced, LIBRARY } from './arithmetic.js';
import { preventFolding } from './folding.js';
import { spellOutStartValues } from './start-values.js';
import { Edits } from './syntax.js';

export interface Prepared {
  readonly texts: readonly string[];
  /** The IEEE packages that are named, with the first place of each. */
  readonly packages: ReadonlyMap<string, Token>;
}

export function prepare(files: readonly Scanned[], units: readonly Unit[], version: number): Prepared {
  const edits = new Edits();
  spellOutStartValues(units, edits);
  if (version < 3) preventFolding(units, edits);
  const packages = new Map<string, Token>();
  const libraries = ownLibraries(files, units);
  for (const { tokens } of files) {
    let isClause = false;
    for (const [at, token] of tokens.entries()) {
      const { word } = token;
      isClause = word === 'library' || (isClause && word !== ';');
      const isPrefix = tokens[at + 1]?.word === '.' && tokens[at - 1]?.word !== '.';
      const member = isPrefix ? (tokens[at + 2]?.word ?? '') : '';
      if (word === 'ieee' && isClause) edits.replace(token, `ieee, ${LIBRARY}`);
      else if (word === 'ieee' && member === 'ieee_std_context') {
        edits.replace(tokens[at - 1], 'use');
        edits.replace(tokens[at + 2], `std_logic_1164.all, ${LIBRARY}.numeric_std.all`);
        packages.set('numeric_std', token);
      } else if (word === 'ieee' && member) {
        if (!packages.has(member)) packages.set(member, token);
        if (isReplaced(member)) edits.replace(token, LIBRARY);
      } else if (libraries.has(word) && (isClause || isPrefix)) edits.replace(token, LIBRARY);
    }
  }
  return { texts: files.map((file) => edits.applyTo(file)), packages };
}

/** Those from which the sources take a unit that is among them. Files do not say which library they are for. */
function ownLibraries(files: readonly Scanned[], units: readonly Unit[]): Set<string> {
  const names = new Set(['all', ...units.map(({ name }) => name)]);
  const [declared, used] = [new Set<string>(), new Set<string>()];
  for (const { tokens } of files) {
    for (const [at, { word }] of tokens.entries()) {
      if (word === '.' && names.has(tokens[at + 1]?.word)) used.add(tokens[at - 1]?.word);
      if (word !== 'library') continue;
      for (const name of phraseAt(tokens, at + 1, 40)
        .split(' ;')[0]
        .split(' , '))
        declared.add(name);
    }
  }
  return new Set([...declared].filter((name) => used.has(name) && !/^(ieee|std|work)$/.test(name)));
}
