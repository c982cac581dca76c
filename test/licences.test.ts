import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/paths.js';

const textOf = (path: string): string => readFileSync(join(root, path), 'utf8');
const { dependencies, files } = JSON.parse(textOf('package.json'));
const carried = textOf('dist/viewer/licences.txt');
const sectionOf = (name: string) => carried.split(/^==== /m).find((section) => section.startsWith(`${name} `));

/** Only the command line uses commander, and eventemitter3 comes with PixiJS. */
const BUNDLED = [...Object.keys(dependencies), 'pixi.js', 'eventemitter3', 'assemblyscript'].filter(
  (name) => name !== 'commander',
);

it.each(BUNDLED)('the package carries the licence of %s', (name) => {
  const { version } = JSON.parse(textOf(`node_modules/${name}/package.json`));
  expect(files).toContain('dist');
  expect(sectionOf(name)).toContain(version);
  expect(sectionOf(name)).toMatch(/Permission (is hereby granted|to use)|Apache License/);
});

it('the package carries the notices of what those contain', () => {
  expect(sectionOf('assemblyscript')).toContain(textOf('node_modules/assemblyscript/NOTICE').trim());
  expect(sectionOf('@yowasp/yosys')).toContain('The Regents of the University of California');
  expect(sectionOf('cadical-wasm')).toContain('Armin Biere');
});
