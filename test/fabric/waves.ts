import type { RunOptions, RunResult } from '../../index.js';

export interface Wave {
  /** With its scopes below the top one, joined by dots. */
  readonly name: string;
  readonly start: number;
  readonly changes: { readonly timePs: number; readonly value: number }[];
}

/** Makes a run, and reads its value change dump. The waves come in the order of their first values. */
export function recordWaves(runWith: (options: RunOptions) => RunResult) {
  const pieces: string[] = [];
  const result = runWith({ onWaves: (piece) => pieces.push(piece) });
  const text = pieces.join('');
  const [scopes, names, waves] = [[] as string[], new Map<string, string>(), new Map<string, Wave>()];
  let timePs = 0;
  for (const line of text.split('\n')) {
    const words = line.split(' ');
    if (words[0] === '$scope') scopes.push(words[2]);
    else if (words[0] === '$upscope') scopes.pop();
    else if (words[0] === '$var') names.set(words[3], [...scopes.slice(1), words[4]].join('.'));
    else if (line.startsWith('#')) timePs = Number(line.slice(1));
    else if (/^[01]/.test(line)) {
      const [value, code] = [Number(line[0]), line.slice(1)];
      if (waves.has(code)) waves.get(code)?.changes.push({ timePs, value });
      else waves.set(code, { name: String(names.get(code)), start: value, changes: [] });
    }
  }
  return { result, text, waves: [...waves.values()] };
}
