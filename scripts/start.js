// Takes an example from its source to a bitstream and runs that. On a terminal it then opens the viewer.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './paths.js';

const SOURCE = 'examples/pipeline.v';
const VECTORS = 'examples/pipeline.csv';

function nullfab(...parameters) {
  console.error(`\n$ nullfab ${parameters.join(' ')}`);
  const options = { cwd: root, stdio: 'inherit' };
  const { status, signal } = spawnSync(process.execPath, [join(root, 'cli/nullfab.js'), ...parameters], options);
  if (status !== 0 && signal !== 'SIGINT') process.exit(status ?? 1);
}

const folder = mkdtempSync(join(tmpdir(), 'nullfab-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const bitstream = join(folder, 'pipeline.nfb');
nullfab('build', SOURCE, '-o', bitstream);
nullfab('run', bitstream, '--vectors', VECTORS);

// Ctrl-C reaches the viewer too. Outliving it lets the folder be removed.
process.on('SIGINT', () => {});
if (process.stdout.isTTY) nullfab('view', SOURCE);
else console.error(`\nEvery product is right. To watch it run: npx nullfab view ${SOURCE}`);
