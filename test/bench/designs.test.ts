import { describe, expect, it } from 'vitest';
import { runUnplaced } from '../../index.js';
import { generated, vectorsOf } from '../support.js';
import { generate } from './designs.js';
import { tablesOf } from './tables.js';

describe('the benchmark', () => {
  it.each([
    ['pipemult5', { a: [31, 0, 19], b: [31, 7, 6] }, { p: [961, 0, 114] }],
    ['mult5', { a: [31, 0, 19], b: [31, 7, 6] }, { p: [961, 0, 114] }],
    ['accumulator5', { x: [31, 2, 19] }, { sum: [31, 1, 20] }],
  ])('generates a %s, and expects of it what it gives', (name, inputs, outputs) => {
    const { report } = runUnplaced(generated(name), { vectors: vectorsOf({ ...inputs, ...outputs }) });
    expect(report).toMatchObject({ tokens: 3, mismatches: 0 });
    expect(generate(name).answers(Object.fromEntries(vectorsOf(inputs)))).toEqual(
      Object.fromEntries(vectorsOf(outputs)),
    );
  });

  it('keeps the sizes that its published figures are for', () => {
    const sizes = ['pipemult16', 'mult16', 'accumulator64'].map((name) => generate(name).builder.gates.length);
    expect(sizes).toEqual([4895, 1686, 896]);
  });

  it('shows the median and the spread, takes ratios seed by seed, and leaves an absent peer blank', () => {
    const wire = (pairs) => pairs.map(([ours, vpr]) => ({ wire: { ours, vpr } }));
    const tables = tablesOf([
      {
        name: 'both',
        gates: 1000,
        runs: wire([
          [90, 100],
          [1200, 2400],
          [70, 100],
        ]),
      },
      { name: 'alone', gates: 5, runs: wire([[8], [8], [8]]) },
    ]);
    expect(tables).toContain('| `both` | 1,000 | 90 (70 to 1,200) | 100 (100 to 2,400) | 0.70 (0.50 to 0.90) |');
    expect(tables).toContain('| `alone` | 5 | 8 |  |  |');
  });
});
