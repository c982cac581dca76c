// What is measured of one design with one seed. Measures share builds, and every build is checked before it counts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { benchFor, modelsFor } from './icarus.js';
import { nullfab, reportOf, runVpr, timed } from './processes.js';
import { randomTokens } from './subjects.js';

const WIDTH = 60;
const LIKE_VPR = ['--no-embed', '--objective', 'wire'];
/** A timed run is of about this many tokens times gates, which takes each tool a second or two. */
const WORK = { nullfab: 5e7, icarus: 2e6 };
const SHORT_RUN = 2;

export const MEASURES = {
  build: (context) => ({ ours: built(context, []).process, vpr: placedByVpr(context, WIDTH) }),
  wire: (context) => ({
    ours: built(context, [...LIKE_VPR, '--channel-width', WIDTH]).wirelength,
    vpr: placedByVpr(context, WIDTH)?.wirelength,
  }),
  width: (context) => ({
    ours: built(context, [...LIKE_VPR, '--channel-width', 'min']).channelWidth,
    vpr: placedByVpr(context)?.channelWidth,
  }),
  cycle,
  speed: (context) => ({ ours: ourTokensASecond(context), icarus: icarusTokensASecond(context) }),
};

function once({ made }, key, make) {
  if (!made.has(key)) made.set(key, make());
  return made.get(key);
}

function built(context, flags) {
  const { sources, feed, folder } = context.subject;
  const bitstream = `build${flags.join('')}.nfb`;
  return once(context, bitstream, () => {
    const report = reportOf(['build', ...sources, ...flags, '--seed', context.seed, '-o', bitstream], folder);
    nullfab(['run', bitstream, ...feed, '--jitter', 30, '--seed', context.seed], folder);
    return { ...report, bitstream };
  });
}

function placedByVpr(context, width) {
  const { subject, seed, vpr } = context;
  if (!vpr) return undefined;
  return once(context, `vpr ${width}`, () => {
    once(subject, 'blif', () =>
      nullfab(['export', ...subject.sources, '--no-embed', '-o', 'design.blif'], subject.folder),
    );
    return runVpr(vpr, { blif: 'design.blif', seed, width, cwd: subject.folder });
  });
}

function cycle(context) {
  const { subject } = context;
  const report = (...parameters) => reportOf([...parameters, ...subject.feed], subject.folder);
  const analysis = report('cycle', built(context, []).bitstream);
  return {
    forCycle: analysis.emulatedCycleTimePs,
    errorPercent: analysis.errorPercent,
    forWire: report('run', built(context, ['--objective', 'wire']).bitstream).cycleTimePs,
    floor: once(subject, 'floor', () => report('run', ...subject.sources, '--unplaced').cycleTimePs),
  };
}

/** A short run costs the same start-up as a long one, so the difference between them is the tokens' alone. */
function rate(tokens, secondsFor) {
  return (tokens - SHORT_RUN) / (secondsFor(tokens) - secondsFor(SHORT_RUN));
}

function ourTokensASecond(context) {
  const { gates, folder } = context.subject;
  const { bitstream } = built(context, []);
  const secondsFor = (tokens) => nullfab(['run', bitstream, '--random', tokens], folder).seconds;
  return rate(Math.ceil(WORK.nullfab / gates), secondsFor);
}

/** Only generated designs come with models and a bench. */
function icarusTokensASecond({ subject, hasIcarus }) {
  const { builder, gates, folder } = subject;
  if (!hasIcarus || !builder) return undefined;
  const { inputs, outputs } = randomTokens(subject, Math.ceil(WORK.icarus / gates) + SHORT_RUN);
  once(subject, 'icarus', () => {
    writeFileSync(join(folder, 'bench.v'), `${modelsFor(builder)}\n${benchFor(builder, inputs)}`);
    return timed('iverilog', ['-o', 'bench.sim', 'bench.v', 'design.v'], folder);
  });
  const [expected] = Object.values(outputs);
  return rate(expected.length, (tokens) => {
    const { seconds, stdout } = timed('vvp', ['-n', 'bench.sim', `+tokens=${tokens}`], folder);
    if (stdout.trim() !== expected.slice(0, tokens).join('\n')) throw new Error(`Icarus is wrong on ${subject.name}`);
    return seconds;
  });
}
