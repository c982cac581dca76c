/** The files of the viewer's site: the built page, and the design for it to open. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { InputError } from '../../netlist/errors.js';
import { decodeText, fileName, type SourceFile } from '../../netlist/source.js';
import type { ViewOptions } from './view.js';

export function siteFor(options: ViewOptions): Map<string, Uint8Array> {
  const files = pageFiles();
  files.set('/design.json', Buffer.from(JSON.stringify(manifestOf(options))));
  if (options.bitstream) files.set('/design.nfb', options.bitstream);
  return files;
}

function pageFiles(): Map<string, Uint8Array> {
  const folder = join(dirname(createRequire(import.meta.url).resolve('nullfab/package.json')), 'dist/viewer');
  if (!existsSync(join(folder, 'index.html'))) throw new InputError('the page has not been built. Run "npm run build"');
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return new Map(
    paths
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [`/${path.replaceAll(sep, '/')}`, readFileSync(join(folder, path))]),
  );
}

/** The page's `DesignRequest`. Files go as text, and without their folders. */
function manifestOf(options: ViewOptions): object | null {
  const { bitstream, sources, includes, interfaceFile, constraintsFile, top, parameters, build, feed } = options;
  if (!bitstream && !sources?.length) return null;
  const asText = (file?: SourceFile): SourceFile | undefined =>
    file && { name: fileName(file.name), content: decodeText(file) };
  return {
    bitstreamName: bitstream && 'bitstream',
    sources: sources?.map(asText),
    includes: includes?.map((file) => ({ name: file.name, content: decodeText(file) })),
    interfaceFile: asText(interfaceFile),
    constraintsFile: asText(constraintsFile),
    top,
    parameters,
    defines: options.defines,
    conversion: options.conversion,
    build,
    replay: options.replay,
    findings: options.findings,
    feed: { ...feed, vectors: asText(feed?.vectors) },
  };
}
