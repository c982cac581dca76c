// Compiles the package into dist/: the inner loops with asc, the library and command line with tsc, and the page with vite.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { root, stampFile } from './paths.js';
import { compileAssemblyScript } from './wasm.js';

await compileAssemblyScript();

const compiler = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
try {
  execFileSync(process.execPath, [compiler, '-p', root], { stdio: ['ignore', 2, 2] });
} catch {
  process.exit(1);
}

if (!process.argv.includes('--no-viewer') && existsSync(join(root, 'viewer/vite.config.ts'))) {
  const { build } = await import('vite');
  await build({ configFile: join(root, 'viewer/vite.config.ts'), logLevel: 'warn' });
  writeFileSync(stampFile, '');
}
