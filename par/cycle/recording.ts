/** What a short emulation shows each transition to have waited for. */
import type { Architecture } from '../../fabric/architecture.js';
import { timeNetwork } from '../../fabric/circuit.js';
import { PINS } from '../../fabric/element.js';
import { Emulation } from '../../fabric/emulator/emulation.js';
import { randomVectors } from '../../fabric/emulator/stimulus.js';
import { type Network, TIED_LOW } from '../../fabric/network.js';
import { knob } from '../knob.js';
import { clamp } from '../place/bounds.js';

const settings = {
  /** Tokens are chosen to give about this many events, within the limits below. */
  events: knob('events', 250_000),
  leastTokens: knob('leastTokens', 10),
  mostTokens: knob('mostTokens', 96),
  /** Every branch is given this delay. It only decides which term of a gate is met first. */
  branchPs: 300,
};
const SLICE_PS = 2000;
const NEVER = -1;

/**
 * The events of a run, causes first. The circuit is delay-insensitive, so the same events wait for the same causes
 * whatever the delays, and the run can be timed again for any placement in one pass.
 */
export interface Recording {
  readonly eventCount: number;
  /** By event: twice its block, plus the block's new state. */
  readonly transitions: Int32Array;
  /** Event `e` waited for the causes from `firstCause[e]` up to, but not including, `firstCause[e + 1]`. */
  readonly firstCause: Int32Array;
  /** Each is an earlier event times `PINS`, plus the pin that it reached. */
  readonly causes: Int32Array;
}

export function record(network: Network, architecture: Architecture, seed: number): Recording {
  const { blocks, pinout } = network;
  const tokens = clamp(Math.round(settings.events / blocks.length), settings.leastTokens, settings.mostTokens);
  const circuit = timeNetwork(network, architecture, new Int32Array(blocks.length * PINS).fill(settings.branchPs));
  const emulation = new Emulation(circuit, { vectors: randomVectors(pinout.channels, tokens, seed) });
  const hasInputs = emulation.environment.senders.length > 0;
  const limit = 2 * tokens * blocks.length;
  const recorder = new Recorder(emulation, limit);
  emulation.kernel.listener = (block, _, value) => recorder.add(block, value);
  // With nothing to send and no quota, a run would end at its first token.
  for (const link of hasInputs ? [] : emulation.links)
    Object.assign(link, { stream: { length: Infinity, at: () => undefined } });
  while (emulation.status === 'running' && recorder.eventCount < limit)
    emulation.advance(emulation.kernel.nowPs + SLICE_PS);
  return recorder;
}

class Recorder implements Recording {
  eventCount = 0;
  readonly transitions: Int32Array;
  readonly firstCause: Int32Array;
  readonly causes: Int32Array;
  private causeCount = 0;
  /** By block: its latest event. */
  private readonly latest: Int32Array;
  /** By block: its drivers, or for an input pad the output pads that it answers. */
  private readonly awaited: (readonly number[])[];

  constructor(
    private readonly emulation: Emulation,
    limit: number,
  ) {
    const { blocks } = emulation.circuit;
    this.transitions = new Int32Array(limit);
    this.firstCause = new Int32Array(limit + 1);
    this.causes = new Int32Array(PINS * limit);
    this.latest = new Int32Array(blocks.length).fill(NEVER);
    this.awaited = blocks.map(({ inputs }) => inputs);
    for (const { digits, ack } of emulation.environment.senders) {
      for (const rail of digits.flat()) this.awaited[rail] = ack === undefined ? [] : [ack];
    }
    for (const { digits, ack } of emulation.environment.acknowledgers.values()) {
      this.awaited[ack] = digits.flatMap(({ collector, digit }) => collector.link.channel.digits[digit]);
    }
  }

  /** A change waited for those of its drivers that have changed its way since it last changed. */
  add(block: number, value: number): void {
    const { kind, inverted } = this.emulation.circuit.blocks[block];
    const awaited = this.awaited[block];
    if (this.eventCount === this.transitions.length || this.causeCount + awaited.length > this.causes.length) return;
    const state = value ^ Number(inverted);
    const isFromOutside = kind === 'inputPad';
    const pins = this.emulation.kernel.pins(block);
    for (let index = 0; index < awaited.length; index++) {
      const cause = awaited[index] === TIED_LOW ? NEVER : this.latest[awaited[index]];
      if (cause <= this.latest[block]) continue;
      const driverValue =
        (this.transitions[cause] & 1) ^ Number(this.emulation.circuit.blocks[awaited[index]].inverted);
      if (isFromOutside) this.causes[this.causeCount++] = cause * PINS;
      else if (driverValue === state && ((pins >> index) & 1) === state && this.wasInTime(block, cause, state, index))
        this.causes[this.causeCount++] = cause * PINS + index;
    }
    this.latest[block] = this.eventCount;
    this.transitions[this.eventCount++] = 2 * block + state;
    this.firstCause[this.eventCount] = this.causeCount;
  }

  /** A pin that rose while the output was already on its way did not hold it up. */
  private wasInTime(block: number, cause: number, state: number, pin: number): boolean {
    const { kernel, circuit } = this.emulation;
    if (state === 0 || circuit.blocks[block].kind !== 'element') return true;
    const driverPs = kernel.dueAtPs[this.transitions[cause] >> 1];
    const decidedByPs = kernel.dueAtPs[block] - circuit.gatePs[10 * block + 5];
    return driverPs > kernel.nowPs || driverPs + circuit.wirePs[block * PINS + pin] <= decidedByPs;
  }
}
