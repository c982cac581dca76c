/** What a short emulation shows each transition to have waited for. */
import type { Architecture } from '../../fabric/architecture.js';
import { gateDelayIndex, timeNetwork } from '../../fabric/circuit.js';
import { PINS } from '../../fabric/element.js';
import { Emulation } from '../../fabric/emulator/emulation.js';
import { randomVectors } from '../../fabric/emulator/stimulus.js';
import { type Network, TIED_LOW } from '../../fabric/network.js';
import { clamp } from '../place/bounds.js';

const settings = {
  /** Tokens are chosen to give about this many events, within the limits below. */
  events: 200_000,
  leastTokens: 8,
  mostTokens: 250,
  /** Every branch is given this delay. It only decides which term of a gate is met first. */
  branchPs: 300,
};
const SLICE_PS = 2000;
const NEVER = -1;

/**
 * The handshake graph, unrolled over a few tokens: the events of a run, causes first. The circuit is delay-insensitive,
 * so the same events wait for the same causes whatever the delays, and one pass times the run again for any placement.
 */
export interface Recording {
  readonly eventCount: number;
  /** Event `e` waited for the causes from `firstCause[e]` up to, but not including, `firstCause[e + 1]`. */
  readonly firstCause: Int32Array;
  /** By cause: an earlier event. */
  readonly sources: Int32Array;
  /** By cause: twice the connection that it came by, plus the new state of the block that it reached. */
  readonly arcs: Int32Array;
  /** By token of the busiest output: the events at its pads. */
  readonly tokens: readonly (readonly number[])[];
}

export function record(network: Network, architecture: Architecture, seed: number): Recording {
  const { blocks, pinout } = network;
  const tokens = clamp(Math.round(settings.events / blocks.length), settings.leastTokens, settings.mostTokens);
  const circuit = timeNetwork(network, architecture, new Int32Array(blocks.length * PINS).fill(settings.branchPs));
  const vectors = randomVectors(pinout.channels, tokens, seed);
  const emulation = new Emulation(circuit, { vectors, tokens: vectors.size === 0 ? tokens : undefined });
  const recorder = new Recorder(emulation, 2 * tokens * blocks.length);
  while (emulation.status === 'running' && !recorder.isFull) emulation.advance(emulation.kernel.nowPs + SLICE_PS);
  const { eventCount, firstCause, sources, arcs } = recorder;
  return { eventCount, firstCause, sources, arcs, tokens: recorder.tokens() };
}

class Recorder {
  eventCount = 0;
  isFull = false;
  readonly firstCause: Int32Array;
  readonly sources: Int32Array;
  readonly arcs: Int32Array;
  /** By block: its latest event, when that was, and its output since. */
  private readonly latest: Int32Array;
  private readonly latestPs: Float64Array;
  private readonly values: Uint8Array;
  private readonly inversions: Uint8Array;
  /** By connection. */
  private readonly drivers: Int32Array;
  /** By input pad: the output pads that it answers. */
  private readonly awaited = new Map<number, readonly number[]>();
  /** By output pad: the rising events of its digit. */
  private readonly rises = new Map<number, number[]>();

  constructor(
    private readonly emulation: Emulation,
    limit: number,
  ) {
    const { blocks } = emulation.circuit;
    this.firstCause = new Int32Array(limit + 1);
    this.sources = new Int32Array(PINS * limit);
    this.arcs = new Int32Array(PINS * limit);
    this.latest = new Int32Array(blocks.length).fill(NEVER);
    this.latestPs = new Float64Array(blocks.length);
    this.values = new Uint8Array(blocks.length);
    this.inversions = new Uint8Array(blocks.length);
    this.drivers = new Int32Array(blocks.length * PINS).fill(TIED_LOW);
    blocks.forEach(({ inputs, inverted }, block) => {
      for (let pin = 0; pin < inputs.length; pin++) this.drivers[block * PINS + pin] = inputs[pin];
      this.inversions[block] = Number(inverted);
    });
    this.followSurroundings();
    emulation.kernel.listener = (block, timePs, value, pin) => this.add(block, timePs, value, pin);
  }

  tokens(): number[][] {
    const [busiest] = this.emulation.environment.collectors.toSorted((a, b) => b.link.count - a.link.count);
    const digits = busiest?.link.channel.digits.map(([rail]) => this.rises.get(rail) ?? []) ?? [[]];
    const count = digits.reduce((least, events) => Math.min(least, events.length), Number.POSITIVE_INFINITY);
    return Array.from({ length: count }, (_, token) => digits.map((events) => events[token]));
  }

  private followSurroundings(): void {
    const { senders, acknowledgers, collectors } = this.emulation.environment;
    for (const rails of collectors.flatMap(({ link }) => link.channel.digits)) {
      const events: number[] = [];
      for (const rail of rails) this.rises.set(rail, events);
    }
    const allOutputs = [...this.rises.keys()];
    for (const { digits, ack } of senders) {
      for (const rail of digits.flat()) this.awaited.set(rail, ack === undefined ? allOutputs : [ack]);
    }
    for (const { digits, ack } of acknowledgers.values()) {
      this.awaited.set(
        ack,
        digits.flatMap(({ collector, digit }) => collector.link.channel.digits[digit]),
      );
    }
  }

  /** A change waited for those of its drivers that had changed its way, since it last changed and in time to matter. */
  private add(block: number, timePs: number, value: number, lastPin: number): void {
    const { latest, drivers } = this;
    const event = this.eventCount;
    const awaited = drivers[block * PINS] === TIED_LOW ? this.awaited.get(block) : undefined;
    this.isFull ||=
      event + 1 === this.firstCause.length || this.firstCause[event] + PINS + (awaited?.length ?? 0) > this.arcs.length;
    if (this.isFull) return;
    const state = value ^ this.inversions[block];
    const gatePs = this.emulation.circuit.gatePs[gateDelayIndex(block, state, lastPin)];
    const sentByPs = timePs - gatePs - settings.branchPs;
    this.firstCause[event + 1] = this.firstCause[event];
    if (awaited) for (const pad of awaited) if (latest[pad] > latest[block]) this.addCause(pad, 2 * block * PINS);
    for (let connection = block * PINS; connection < (block + 1) * PINS; connection++) {
      const driver = drivers[connection];
      if (driver === TIED_LOW || latest[driver] <= latest[block] || this.values[driver] !== state) continue;
      if (this.latestPs[driver] <= sentByPs) this.addCause(driver, 2 * connection + state);
    }
    if (gatePs === 0 && value === 1) this.rises.get(block)?.push(event);
    latest[block] = this.eventCount++;
    this.latestPs[block] = timePs;
    this.values[block] = value;
  }

  private addCause(block: number, arc: number): void {
    const cause = this.firstCause[this.eventCount + 1]++;
    this.sources[cause] = this.latest[block];
    this.arcs[cause] = arc;
  }
}
