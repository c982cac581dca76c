/** How the commands find, guard and write files. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, linkSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { root } from '../../scripts/paths.js';
import { bytes } from '../bitstream/stored.js';
import { scratchFolder } from '../support.js';

const folder = scratchFolder();
const command = (line: string): string[] => [join(root, 'cli/nullfab.js'), ...line.split(' ')];
const nullfab = (line: string, output: number | 'pipe' = 'pipe') =>
  spawnSync(process.execPath, command(line), { cwd: folder, encoding: 'utf8', stdio: ['ignore', output, 'pipe'] });

function start(line: string) {
  const child = spawn(process.execPath, command(line), { cwd: folder, stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill());
  return child;
}

for (const path of ['test/fixtures/cases/include', 'test/fixtures/cases/yosys'])
  cpSync(join(root, path), folder, { recursive: true });
cpSync(join(root, 'examples/and2.v'), join(folder, 'and2.v'));
writeFileSync(join(folder, 'adder.nfb'), bytes);

describe('-I and -D', () => {
  const MINUS = 'rtl/plus.v -I include -DDOWN';

  it('reach RTL', () => {
    expect(nullfab(`run ${MINUS} --unplaced --exhaustive`).stdout).toBe('a,y\n0,3\n1,0\n2,1\n3,2\n');
  });

  it('reach NCL, with the folders in their order', () => {
    mkdirSync(join(folder, 'other'));
    writeFileSync(join(folder, 'other/sizes.vh'), 'TH12 a (z_0, `ZERO, `ZERO), b (z_1, x_0, x_0);\n');
    writeFileSync(
      join(folder, 'not.v'),
      'module t (input x_0, x_1, output z_0, z_1);\n`include "sizes.vh"\nendmodule\n',
    );
    expect(nullfab('run not.v -Iother -I include -D ZERO=x_1 --unplaced --exhaustive').stdout).toBe('x,z\n0,1\n1,0\n');
  });

  it('reach a sweep', () => {
    writeFileSync(join(folder, 'minus.csv'), 'a,y\n0,3\n2,1\n');
    const { status, stderr } = nullfab(`explore ${MINUS} --vectors minus.csv --tolerance 10 -o sweep`);
    expect([status, stderr]).toEqual([0, expect.stringContaining('1 point: 1 ok')]);
  });

  it('reach the viewer', async () => {
    const [address] = await once(start(`view ${MINUS} --tolerance 10 --no-open`).stdout, 'data');
    expect(await (await fetch(new URL('design.json', String(address)))).json()).toMatchObject({
      includes: [{ name: 'sizes.vh' }],
      defines: { DOWN: '1' },
      build: { tolerancePercent: 10 },
    });
  });

  it.each([
    ['run and2.v -I missing', 'missing: -I needs a folder'],
    ['run and2.v -D 1x', 'It must be NAME or NAME=VALUE'],
    ['run adder.nfb -I include', 'adder.nfb: -I cannot change a bitstream'],
    ['run adder.nfb -DDOWN', 'adder.nfb: -D cannot change a bitstream'],
    ['run adder.nfb --tolerance 10', 'adder.nfb: --tolerance cannot change a bitstream'],
  ])('%s is refused', (line, message) => {
    expect(nullfab(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it('leave a bitstream to be checked to a tolerance', () => {
    expect(nullfab('check adder.nfb --tolerance 0').status).toBe(0);
  });
});

describe('what is written', () => {
  it('reads back as vectors, with a port named #n', () => {
    const { stdout } = nullfab('run hash.v --unplaced --exhaustive');
    expect(stdout).toBe('#n,b,y\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n');
    writeFileSync(join(folder, 'hash.csv'), stdout);
    expect(nullfab('run hash.v --unplaced --vectors hash.csv')).toMatchObject({ status: 0, stdout });
  });

  it('may not be an input by another name', () => {
    linkSync(join(folder, 'and2.v'), join(folder, 'twin.v'));
    expect(nullfab('convert and2.v -o twin.v')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is also an input'),
    });
  });

  it('may not be an input that is read later', () => {
    const vectors = 'x,y,ci\n0,0,0\n';
    writeFileSync(join(folder, 'late.csv'), vectors);
    expect(nullfab('check adder.nfb --vectors late.csv --report late.csv').status).toBe(2);
    expect(readFileSync(join(folder, 'late.csv'), 'utf8')).toBe(vectors);
  });

  it('may not be another output', () => {
    expect(nullfab('run adder.nfb --vcd new --report rtl/../new').stderr).toContain('is also another output');
  });

  it.skipIf(!existsSync('/dev/full'))('to a full disk on standard output is told in a line', () => {
    const { status, stderr } = nullfab('dump adder.nfb', openSync('/dev/full', 'w'));
    expect([status, stderr]).toEqual([2, 'standard output: cannot write it: the disk is full\n']);
  });

  it.each(['SIGINT', 'SIGTERM', 'SIGKILL'] as const)('leaves nothing behind on %s', async (signal) => {
    mkdirSync(join(folder, signal));
    const child = start(`run adder.nfb --random 100000000 --vcd ${signal}/waves.vcd`);
    await once(child.stdout, 'data');
    child.kill(signal);
    expect((await once(child, 'exit'))[1]).toBe(signal);
    expect(readdirSync(join(folder, signal))).toEqual([]);
  });
});
