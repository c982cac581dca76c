/** Settles what lies round a design: its channels and its reset, from an interface file or from its ports. */
import type { Channel } from '../channel.js';
import type { Context } from '../elaborate/context.js';
import { type Bit, FIRST_NET } from '../elaborate/logic.js';
import { formatLocation, InputError } from '../errors.js';
import { bindChannels, type NetFinder, type PlannedChannel } from '../interface/bind.js';
import type { Interface } from '../interface/file.js';
import { inferChannels } from '../interface/infer.js';
import { channelsOfBench, starterFile } from '../interface/starter.js';
import type { Strand } from '../interface/words.js';
import { checkLimit } from '../limits.js';
import { baseName } from '../source.js';
import type { Reset, ResetFinder } from './reset.js';
import { describe, type Wiring } from './wiring.js';

export interface Surroundings {
  /** On root nets. */
  readonly channels: readonly Channel[];
  readonly resets: readonly Reset[];
  /** The nets that the surroundings drive, resets included. */
  readonly fed: ReadonlySet<Bit>;
}

export interface Circuit {
  readonly wiring: Wiring;
  readonly resetFinder: ResetFinder;
  readonly netFinder: NetFinder;
  readonly context: Context;
}

export function findSurroundings(circuit: Circuit, file: Interface | undefined): Surroundings {
  const stated = file && (file.inputs ?? file.outputs) ? bindChannels(file, circuit.netFinder) : undefined;
  if (file && stated && !stated.some(({ direction }) => direction === 'output')) {
    throw new InputError('there is nothing to watch. Give a channel under "outputs"', file.locate(['outputs']));
  }
  const resets = file?.reset ? [statedReset(circuit, file, file.reset)] : inferredResets(circuit, stated ?? []);
  const fed = new Map(resets.map(({ net }) => [net, 'the reset']));
  const channels = (stated ?? inferredChannels(circuit, resets)).map((planned) => settle(planned, circuit.wiring, fed));
  return { channels, resets, fed: new Set(fed.keys()) };
}

function statedReset(
  { wiring, resetFinder, netFinder, context }: Circuit,
  file: Interface,
  stated: NonNullable<Interface['reset']>,
): Reset {
  const at = file.locate(['reset', 'net']);
  const net = wiring.flat.root(netFinder.require(stated.net, 0, at));
  if (!wiring.isFloating(net)) throw new InputError(`the design drives "${stated.net}", so it cannot be the reset`, at);
  const byGates = resetFinder.activeByGates(net);
  if (stated.active && byGates && stated.active !== byGates) {
    context.notify('warning', `the gates on "${stated.net}" are reset when it is ${byGates}, not ${stated.active}`, at);
  }
  return resetFinder.resetOn(net, stated.net, stated.active);
}

/** A reset is a lone input of the top module, or a lone net that its bench drives. */
function inferredResets({ wiring, resetFinder }: Circuit, channels: readonly PlannedChannel[]): Reset[] {
  const { flat } = wiring;
  const taken = new Set(
    channels.flatMap(({ digits, acks }) => [...digits.flat(), ...acks]).map((net) => flat.root(net)),
  );
  const inputs = wiring.ports.filter(({ direction, type }) => direction !== 'output' && type.size === 1);
  const driven = flat.top.signals.filter(
    ({ setAside, type }) => setAside && type.size === 1 && wiring.ports.length === 0,
  );
  const candidates = [...inputs.map(({ slots }) => slots[0]), ...driven.map(({ first }) => first)];
  return resetFinder.infer(candidates.filter((net) => wiring.isFloating(flat.root(net)) && !taken.has(flat.root(net))));
}

function inferredChannels({ wiring }: Circuit, resets: readonly Reset[]): PlannedChannel[] {
  const { flat } = wiring;
  const { name, at } = flat.top;
  const { ports } = wiring;
  checkLimit('digits', ports.reduce((bits, { type }) => bits + type.size, 0) >> 2, at);
  const resetNets = resets.map(({ net }) => net);
  const outputs = new Set(
    ports.flatMap((port) => (port.direction === 'output' ? port.slots.map((net) => flat.root(net)) : [])),
  );
  const isSpare = ({ direction, bits }: Strand): boolean =>
    direction === 'input' &&
    bits
      .map((net) => flat.root(net))
      .every((net) => resetNets.includes(net) || !wiring.isFloating(net) || !(wiring.isRead(net) || outputs.has(net)));
  const { channels, doubt } =
    ports.length > 0
      ? inferChannels(ports, isSpare, /\.txt$/i.test(at.file))
      : { channels: channelsOfBench(wiring, resetNets), doubt: 'it has no ports' };
  if (!doubt) return channels.map((channel) => ({ ...channel, at }));
  const remedy = `Correct this interface file, add each "ack" that it lacks, and save it as ${baseName(at.file)}.io.json or give it with --io`;
  const starter = starterFile(channels, resets[0], (net) => flat.nameOf(net));
  throw new InputError(`cannot infer the channels of "${name}": ${doubt}. ${remedy}:\n${starter}`, at);
}

/** `fed` gains the nets that the surroundings drive for this channel, each with what it is. */
function settle(planned: PlannedChannel, wiring: Wiring, fed: Map<Bit, string>): Channel {
  const { flat } = wiring;
  const { name, direction, at } = planned;
  const claim = (net: Bit, role: string): void => {
    const root = flat.root(net);
    const driver = wiring.driverOf(root);
    const other = driver
      ? `${describe(driver)} at ${formatLocation(driver.location)}`
      : (fed.get(root) ?? (root < FIRST_NET && `the constant ${root}`));
    if (other && (other !== role || direction === 'input')) {
      throw new InputError(`net "${flat.nameOf(net)}" has two drivers: ${role} and ${other}`, at);
    }
    fed.set(root, role);
  };
  // A design that acknowledges its own output is only watched.
  const isWatched = direction === 'output' && planned.acks.every((net) => !wiring.isFloating(flat.root(net)));
  if (direction === 'input') for (const rail of planned.digits.flat()) claim(rail, `the input "${name}"`);
  else if (!isWatched) for (const ack of planned.acks) claim(ack, "an output's acknowledge");
  const digits = planned.digits.map((rails) => rails.map((net) => flat.root(net)));
  const acks = isWatched ? [] : planned.acks.map((net) => flat.root(net));
  return {
    name,
    direction,
    digits,
    acks,
    ackHigh: planned.ackHigh ?? polarityOf(direction, digits.flat(), acks, wiring),
  };
}

/**
 * DATA at an input raises an acknowledge that means "received", and an output's acknowledge that means "request"
 * raises DATA. So the inversions between the two tell which it is. The name decides only where there is no path.
 */
function polarityOf(
  direction: Channel['direction'],
  rails: readonly Bit[],
  acks: readonly Bit[],
  wiring: Wiring,
): Channel['ackHigh'] {
  if (acks.length === 0) return 'request';
  const inverts = direction === 'input' ? wiring.inverts(rails, acks) : wiring.inverts(acks, rails);
  if (inverts === undefined) return /comp|ack/i.test(wiring.flat.nameOf(acks[0])) ? 'received' : 'request';
  return inverts === (direction === 'input') ? 'request' : 'received';
}
