/** What the first release gave users, as that release made it. Programs and files that were made for it must keep working. */
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as nullfab from '../index.js';
import { root } from '../scripts/paths.js';
import { scratchFolder } from './support.js';

const folder = scratchFolder();
for (const from of ['examples', 'test/fixtures/release']) cpSync(join(root, from), folder, { recursive: true });
const stored = (name: string) => ({ name, content: readFileSync(join(folder, name)) });
const text = (name: string) => stored(name).content.toString();
const command = (line: string) =>
  spawnSync(process.execPath, [join(root, 'cli/nullfab.js'), ...line.split(' ')], { cwd: folder, encoding: 'utf8' });
const surface = JSON.parse(text('surface.json'));
const missing = (released: string, present: readonly string[]) =>
  released.split(' ').filter((name) => !present.includes(name));

/** Each leaf as `path:type`. A list stands for its first item. */
function fieldsOf(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) return value.length === 0 ? [] : fieldsOf(value[0], `${path}[]`);
  if (typeof value !== 'object' || value === null) return [`${path}:${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, path ? `${path}.${key}` : key));
}

describe('the released surface', () => {
  it('keeps its exported values and types', () => {
    expect(missing(surface.values, Object.keys(nullfab))).toEqual([]);
    expect(missing(surface.types, readFileSync(join(root, 'index.ts'), 'utf8').split(/\W+/))).toEqual([]);
  });

  it.each(Object.entries<string>(surface.flags))('keeps the flags of %s', (name, flags) => {
    expect(missing(flags, command(`${name} --help`).stdout.split(/[\s,]+/))).toEqual([]);
  });

  it.each(Object.entries<string>(surface.reports))('keeps the report fields of %s', (line, fields) => {
    expect(command(`${line} --report report.json`).status).toBe(0);
    expect(missing(fields, fieldsOf(JSON.parse(text('report.json'))))).toEqual([]);
  });
});

describe('a stored file', () => {
  it.each(Object.entries<number>(surface.cycleTimesPs))(
    'of a full adder on %s adds as quickly as it did',
    (name, cycleTimePs) => {
      const configuration = nullfab.decodeBitstream(stored(`${name}.nfb`).content);
      expect(nullfab.assembleFasm(stored(`${name}.fasm`))).toEqual(configuration);
      const { columns, rows, report } = nullfab.run(configuration, {
        vectors: nullfab.exhaustiveVectors(configuration.pinout.channels),
      });
      expect(rows).toHaveLength(8);
      for (const row of rows) {
        const [x, y, ci, s, co] = ['x', 'y', 'ci', 's', 'co'].map((column) => row[columns.indexOf(column)] ?? -9n);
        expect(2n * co + s).toBe(x + y + ci);
      }
      expect(report.cycleTimePs).toBe(cycleTimePs);
    },
  );

  it('of an interface names its channels', () => {
    expect(command('run adder8.v --io adder8.io.json --unplaced --vectors adder8.csv').status).toBe(0);
  });

  it('of a witness replays', () => {
    expect(command('run deadlock.v --replay deadlock.check.json')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('replayed deadlock'),
    });
  });

  // A point's key covers the flow's code, so the points of another release are run again.
  it('of a sweep is taken up, and keeps its columns', () => {
    const columns = () => text('sweep/results.csv').split('\n')[0].split(',');
    const before = columns().join(' ');
    expect(command('explore fulladder.v --arch smith --arch lamb -o sweep').stderr).toContain('2 points: 2 ok');
    expect(missing(before, columns())).toEqual([]);
  });
});
