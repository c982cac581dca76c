// Runs the tools as a user would, each as a whole process.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { root } from '../../scripts/paths.js';

/** Makes Node print its own peak memory as it ends, which needs no tool of the system's. */
const PEAK_MEMORY = "data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))";
const KILOBYTES_A_MEGABYTE = 1024;

/** Any failure ends the benchmark, so that no figure comes from a wrong result. */
export function timed(program, parameters, cwd) {
  const startedAt = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, parameters, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - startedAt) / 1000;
  if (status !== 0)
    throw new Error(`${program} ${parameters.join(' ')} failed: ${error ?? stderr + stdout.slice(-500)}`);
  return { seconds, stdout, stderr };
}

export function nullfab(parameters, cwd) {
  const command = ['--import', PEAK_MEMORY, join(root, 'cli/nullfab.js'), ...parameters.map(String)];
  const { seconds, stderr } = timed(process.execPath, command, cwd);
  return { seconds, megabytes: Number(/^peak (\d+)$/m.exec(stderr)[1]) / KILOBYTES_A_MEGABYTE };
}

export function reportOf(parameters, cwd) {
  const usage = nullfab([...parameters, '--report', 'report.json'], cwd);
  return { ...JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')), process: usage };
}

/** Without a width, VPR searches for the least. Its timing analysis cuts loops anywhere, so that is off. */
export function runVpr({ program, architecture }, { blif, seed, width, cwd }) {
  const flags = ['--timing_analysis', 'off', '--seed', seed, ...(width ? ['--route_chan_width', width] : [])];
  const { seconds, stdout } = timed(resolve(program), [resolve(architecture), blif, ...flags.map(String)], cwd);
  const last = (pattern) => Number([...stdout.matchAll(pattern)].at(-1)?.[1]);
  return {
    seconds,
    megabytes: last(/max_rss ([\d.]+) MiB/g),
    wirelength: last(/Total wirelength: (\d+)/g),
    channelWidth: last(/successfully routed with a channel width factor of (\d+)/g),
  };
}

/** VPR leaves a log wherever it runs, even for this. */
export function peerVersions(vpr, cwd) {
  const versionOf = (program, flag) =>
    /version:? (\d[\w.]*)/i.exec(spawnSync(program, [flag], { cwd }).stdout ?? '')?.[1];
  return { VPR: vpr && versionOf(resolve(vpr), '--version'), 'Icarus Verilog': versionOf('iverilog', '-V') };
}
