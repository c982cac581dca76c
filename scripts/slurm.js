// Runs a command beside a private single-node Slurm: `node scripts/slurm.js COMMAND…`. It needs Debian's slurm-wlm,
// munge and iproute2. The daemons keep to a temporary folder and to loopback, and end when the command does.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PROGRAMS = ['munged', 'slurmctld', 'slurmd', 'sinfo', 'squeue', 'scancel', 'ss'];
const TASKS_AT_ONCE = 2;
const PATIENCE_MS = 60_000;

const folder = mkdtempSync(join(tmpdir(), 'nullfab-slurm-'));
const mungeSocket = join(folder, 'munge.socket');
const env = {
  ...process.env,
  PATH: [process.env.PATH, '/usr/sbin'].join(delimiter),
  SLURM_CONF: join(folder, 'slurm.conf'),
};
const { username } = userInfo();
const daemons = [];
const interruption = new AbortController();

const ask = (program, ...parameters) => spawnSync(program, parameters, { env, encoding: 'utf8' }).stdout.trim();
const isRunning = (child) => child.exitCode === null && child.signalCode === null;

async function checkMachine() {
  const missing = PROGRAMS.find((name) => !env.PATH.split(delimiter).some((path) => existsSync(join(path, name))));
  if (missing) throw new Error(`there is no ${missing}. Run: apt-get install slurm-wlm munge iproute2`);
  // Told not to listen everywhere, the daemons listen at the address of the machine's name.
  const { address } = await lookup(hostname(), { family: 4 });
  if (!address.startsWith('127.'))
    throw new Error(`Slurm would listen on ${address}, as ${hostname()} is not loopback`);
  return address;
}

async function freePorts(address, count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(address, [controllerPort, nodePort]) {
  return `ClusterName=nullfab
SlurmctldHost=${hostname().split('.')[0]}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${mungeSocket}
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
NodeName=node NodeHostname=${hostname().split('.')[0]} NodeAddr=${address} CPUs=${TASKS_AT_ONCE}
PartitionName=main Nodes=node Default=YES State=UP
`;
}

function startDaemon(program, ...parameters) {
  const log = openSync(join(folder, `${program}.log`), 'w');
  // A group of its own spares it the terminal's Ctrl-C, so that it is still there to end the jobs.
  daemons.push(spawn(program, parameters, { env, stdio: ['ignore', log, log], detached: true }));
}

async function until(what, isDone) {
  for (const deadline = Date.now() + PATIENCE_MS; !isDone(); await sleep(200)) {
    const dead = daemons.find((daemon) => !isRunning(daemon));
    if (dead) throw new Error(`${dead.spawnfile} has ended:\n${readFileSync(join(folder, `${dead.spawnfile}.log`))}`);
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

async function start() {
  const address = await checkMachine();
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(env.SLURM_CONF, configuration(address, await freePorts(address, 2)));
  const files = ['key', 'pid', 'seed'].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  // munged wants every user to reach its socket, and must be forced to accept a private folder.
  startDaemon('munged', '--foreground', '--force', `--socket=${mungeSocket}`, ...files);
  await until('munged', () => existsSync(mungeSocket));
  startDaemon('slurmctld', '-D');
  startDaemon('slurmd', '-D', '-N', 'node');
  await until('the node', () => ask('sinfo', '--noheader', '--format=%t') === 'idle');
  checkListeners();
}

function checkListeners() {
  const addresses = execFileSync('ss', ['-Hltnp'], { env, encoding: 'utf8' })
    .split('\n')
    .filter((line) => daemons.some(({ pid }) => line.includes(`pid=${pid},`)))
    .map((line) => line.split(/\s+/)[3]);
  if (addresses.length === 0 || addresses.some((address) => !address.startsWith('127.'))) {
    throw new Error(`Slurm must listen on loopback alone, and ss shows: ${addresses.join(', ') || 'nothing'}`);
  }
  console.error(`Slurm is up, and listens on ${addresses.join(' and ')}`);
}

async function stop() {
  try {
    if (daemons.length < 3 || !daemons.every(isRunning)) return;
    ask('scancel', '--partition=main');
    await until('the jobs to end', () => ask('squeue', '--noheader') === '');
  } finally {
    for (const daemon of daemons.toReversed()) if (daemon.kill()) await once(daemon, 'exit');
    rmSync(folder, { recursive: true, force: true });
  }
}

for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interruption.abort());
try {
  const [program, ...parameters] = process.argv.slice(2);
  if (!program) throw new Error('give a command to run');
  await start();
  const [code] = await once(spawn(program, parameters, { env, stdio: 'inherit', signal: interruption.signal }), 'exit');
  process.exitCode = code ?? 1;
} catch (error) {
  console.error(`scripts/slurm.js: ${error.message}`);
  process.exitCode = 2;
} finally {
  await stop();
}
