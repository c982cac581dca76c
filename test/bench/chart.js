// Draws build time against size as SVG, on logarithmic axes. A line joins the pipelined multipliers.
import { median } from './tables.js';

const [WIDTH, HEIGHT] = [640, 380];
const PLOT = { left: 64, right: 616, top: 40, bottom: 324 };
const TOOLS = { ours: { label: 'nullfab', colour: '#0b6bcb' }, vpr: { label: 'VPR', colour: '#c2410c' } };

/** Runs between the powers of ten that enclose the values. */
function axis(values, from, to) {
  const low = Math.floor(Math.log10(Math.min(...values)));
  const high = Math.floor(Math.log10(Math.max(...values))) + 1;
  const at = (value) => Math.round(from + ((to - from) * (Math.log10(value) - low)) / (high - low));
  return { at, ticks: Array.from({ length: high - low + 1 }, (_, power) => 10 ** (low + power)) };
}

const text = (x, y, words, anchor = 'middle', colour = '#333') =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${colour}">${words.toLocaleString('en')}</text>`;

function series(points, { label, colour }, index, x, y) {
  const joined = points.filter(({ name }) => name.startsWith('pipemult')).sort((a, b) => a.gates - b.gates);
  const line = joined.map(({ gates, seconds }) => `${x.at(gates)},${y.at(median(seconds))}`).join(' ');
  return [
    text(PLOT.left + 12, PLOT.top + 20 * (index + 1), `● ${label}`, 'start', colour),
    `<polyline points="${line}" fill="none" stroke="${colour}" stroke-width="2"/>`,
    ...points.flatMap(({ gates, seconds }) => [
      `<path d="M${x.at(gates)} ${y.at(Math.min(...seconds))}V${y.at(Math.max(...seconds))}" stroke="${colour}"/>`,
      `<circle cx="${x.at(gates)}" cy="${y.at(median(seconds))}" r="4" fill="${colour}"/>`,
    ]),
  ];
}

export function chartOf(results) {
  const pointsOf = (tool) =>
    results
      .filter(({ runs }) => runs[0].build?.[tool])
      .map(({ name, gates, runs }) => ({ name, gates, seconds: runs.map(({ build }) => build[tool].seconds) }));
  const tools = Object.keys(TOOLS).filter((tool) => pointsOf(tool).length > 0);
  const all = tools.flatMap(pointsOf);
  const x = axis(
    all.map(({ gates }) => gates),
    PLOT.left,
    PLOT.right,
  );
  const y = axis(
    all.flatMap(({ seconds }) => seconds),
    PLOT.bottom,
    PLOT.top,
  );
  const rule = (path) => `<path d="${path}" stroke="#ddd"/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" font-family="sans-serif" font-size="13">`,
    '<title>Build time against size</title>',
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...x.ticks.flatMap((tick) => [
      rule(`M${x.at(tick)} ${PLOT.top}V${PLOT.bottom}`),
      text(x.at(tick), PLOT.bottom + 18, tick),
    ]),
    ...y.ticks.flatMap((tick) => [
      rule(`M${PLOT.left} ${y.at(tick)}H${PLOT.right}`),
      text(PLOT.left - 8, y.at(tick) + 4, tick, 'end'),
    ]),
    text((PLOT.left + PLOT.right) / 2, HEIGHT - 14, 'Gates. The lines join the pipelined multipliers'),
    text(PLOT.left, PLOT.top - 14, 'Seconds for the whole process', 'start'),
    ...tools.flatMap((tool, index) => series(pointsOf(tool), TOOLS[tool], index, x, y)),
    '</svg>\n',
  ].join('\n');
}
