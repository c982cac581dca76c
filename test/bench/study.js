// Runs the sweeps behind docs/study.md, and writes their tables and charts into it. Usage: npm run study [FOLDER]
// An interrupted study resumes if it is given the same folder.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { architectures, explore } from '../../dist/index.js';
import { root } from '../../scripts/paths.js';
import { generate } from './designs.js';

const PAGE = join(root, 'docs/study.md');
const SEEDS = [1, 2];

/** The first variant of each is the default, which the others are measured against. */
const QUESTIONS = {
  elements: { architectures: Object.values(architectures) },
  clusters: { fields: [{ 'cluster.elements': [8, 2, 4, 12, 16], 'cluster.inputs': [18, 6, 10, 26, 34] }] },
  style: { fields: [{ 'routing.style': ['island', 'hierarchical'] }] },
  bundles: { fields: [{ 'routing.bundle': [1, 2, 4] }] },
};

const COLUMNS = {
  Elements: (figures) => figures.logicElements,
  'Logic transistors': (figures) => figures['transistors.logic'],
  Tracks: (figures) => figures.channelWidth,
  // A device grows a whole row and column at a time, which would drown small differences.
  'Area in use': (figures) => (figures['transistors.device'] * figures.clusters) / figures.deviceSize ** 2,
  'Bits in use': (figures) => (figures.bitstreamBits * figures.clusters) / figures.deviceSize ** 2,
  'Cycle time': (figures) => figures.cycleTimePs,
  Energy: (figures) => figures.energyFjPerToken,
};

const generated = (name) => ({ name: `${name}.v`, content: generate(name).builder.toVerilog() });
const example = (name) => ({ name, content: readFileSync(join(root, 'examples', name)) });
const sources = [...['mult5', 'pipemult6', 'accumulator12'].map(generated), example('quadcounter.v')];
const directory = process.argv[2] ?? join(tmpdir(), 'nullfab-study');

for (const [question, sweep] of Object.entries(QUESTIONS)) {
  const rows = await explore({
    ...sweep,
    designs: sources.map((source) => ({ sources: [source] })),
    seeds: SEEDS,
    build: { channelWidth: 'min' },
    directory,
    onRow: (_, done, total) => console.error(`${question}: ${done} of ${total}`),
  });
  const failed = rows.find(({ status }) => status !== 'ok');
  if (failed) throw new Error(`${failed.design} on ${failed.arch}: ${failed.status}. ${failed.reason}`);
  copyFileSync(join(directory, 'overall.svg'), join(root, `docs/images/study-${question}.svg`));
  const place = new RegExp(`(?<=<!-- ${question} -->\n)[^]*(?=<!-- end of ${question} -->)`);
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(place, `\n${tableOf(rows)}\n`));
}

function tableOf(rows) {
  const variantOf = ({ arch, values }) => String(Object.values(values)[0] ?? arch);
  const variants = [...new Set(rows.map(variantOf))];
  const meanLog = (variant, figureOf, seeds) => {
    const own = rows.filter((row) => variantOf(row) === variant && seeds.includes(row.seed));
    return own.reduce((sum, { figures }) => sum + Math.log(figureOf(figures)), 0) / own.length;
  };
  const cell = (variant, figureOf) => {
    const ratio = (seeds) => Math.exp(meanLog(variant, figureOf, seeds) - meanLog(variants[0], figureOf, SEEDS));
    const spread = Math.max(...SEEDS.map((seed) => Math.abs(ratio([seed]) - ratio(SEEDS))));
    return ratio(SEEDS).toFixed(2) + (spread < 0.005 ? '' : ` ± ${spread.toFixed(2)}`);
  };
  const line = (cells) => `| ${cells.join(' | ')} |\n`;
  const body = variants.map((variant) => line([variant, ...Object.values(COLUMNS).map((of) => cell(variant, of))]));
  return [line(['', ...Object.keys(COLUMNS)]), `|${'---|'.repeat(Object.keys(COLUMNS).length + 1)}\n`, ...body].join(
    '',
  );
}
