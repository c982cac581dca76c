import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { defineConfig, type Plugin } from 'vite';
import { licenceCollector } from './licences.js';
import { describeExample, isDesignFile } from './model/catalogue.js';

const root = fileURLToPath(new URL('.', import.meta.url));
const folder = join(root, '../examples');
const examples = readdirSync(folder)
  .filter(isDesignFile)
  .map((name) => describeExample({ name, content: readFileSync(join(folder, name)) }));

/** Yosys fetches all its files before it runs. Those in folders are for vendors' chips, and would add 8 MB. */
function leanYosys(): Plugin {
  return {
    name: 'lean-yosys',
    async load(id) {
      if (!id.endsWith('/resources-yosys.js')) return undefined;
      const { modules, filesystem } = await import(pathToFileURL(id).href);
      const addresses = Object.keys(modules).map((name) => `"${name}": new URL("./${name}", import.meta.url)`);
      const share = Object.fromEntries(Object.entries(filesystem.share).filter(([, file]) => typeof file === 'string'));
      return `export const modules = { ${addresses} }, filesystem = ${JSON.stringify({ share })};`;
    },
  };
}

const licences = licenceCollector();

export default defineConfig({
  root,
  // Relative addresses let the page work from any folder of any static host.
  base: './',
  plugins: [licences.collect(), licences.emit()],
  define: { EXAMPLES: JSON.stringify(examples) },
  // The solver and Yosys ask for Node's modules only when they run there.
  worker: {
    format: 'es',
    plugins: () => [leanYosys(), licences.collect()],
    rolldownOptions: { external: [/^node:/, 'fs/promises'] },
  },
  build: {
    outDir: '../dist/viewer',
    emptyOutDir: true,
    target: 'es2023',
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
  },
});
