/**
 * The event loop. An element's state changes the moment a pin makes it, and its output follows after that pin's delay
 * unless the state changes back first. Every change of an output reaches each pin after that branch's own delay.
 * Pins that change in the same picosecond are taken in the order A, B, C, D.
 *
 * Time advances a window at a time. No branch is shorter than a window, so nothing that happens within one can reach
 * a pin within it. That lets each step run as a few long loops with hardly a branch in them, and still be exact.
 */
import { type Circuit, gateDelayIndex, RESET_PIN } from '../circuit.js';
import { PINS } from '../element.js';
import { fanoutOf } from '../network.js';
import { settleInReset } from '../reset.js';
import { Arbiter, type Scheduler } from './arbiter.js';
import { Wheel } from './wheel.js';

/** An event is `block << 8 | picoseconds into its window << 2 | pin`, so that its low byte orders it. */
const BLOCK_SHIFT = 8;
const ORDER_MASK = 0xff;
const OFFSET_MASK = 0x3f;
const MAX_WINDOW_BITS = 6;
/** A block's word is its four pins, and its state above them. */
const STATE_SHIFT = 4;
const INSERTION_SORT_LIMIT = 24;

const ELEMENT = 0;
const OUTPUT_PAD = 1;
const MUTEX = 2;

/**
 * Told of each change of a block's output, and of the pin that caused it. Causes come before their effects, but
 * changes less than 64 ps apart may come in either order.
 */
export type TransitionListener = (block: number, timePs: number, value: number, pin: number) => void;

export interface Observer {
  onOutputPad(block: number, timePs: number, value: number): void;
  onHazard(block: number, timePs: number): void;
}

export class Kernel implements Scheduler {
  /** The start of the next window. */
  nowPs = 0;
  /** Changes of outputs so far, those of input pads included. */
  transitions = 0;
  /** By block. */
  readonly outputs: Uint8Array;
  /** By block: when its latest change of output was, or will be. */
  readonly dueAtPs: Float64Array;
  listener?: TransitionListener;

  private readonly windowBits: number;
  private readonly slotMask: number;
  private slot = 0;
  private lastEventPs = 0;
  private eventCount = 0;
  /** Changes on their way to pins. */
  private readonly arrivals: Wheel;
  /** Changes of outputs. One that is due at time `t` is filed under `t - 1`, after the pins that could withdraw it. */
  private readonly changes: Wheel;
  /** Changes too far ahead for the wheel, latest first. */
  private readonly distant: { block: number; dueAtPs: number }[] = [];
  /** Two for each block: its word, and a mask with a 1 for each word in which its state changes. */
  private readonly words: Int32Array;
  /** By block: the state that its scheduled changes lead to. */
  private readonly states: Uint8Array;
  private readonly kinds: Uint8Array;
  private readonly arbiters = new Map<number, Arbiter>();
  private readonly firstBranch: Int32Array;
  /** Two for each branch: its event at offset 0, and its delay. */
  private readonly branches: Int32Array;
  private readonly histogram = new Int32Array(ORDER_MASK + 2);
  private ordered = new Int32Array(64);

  constructor(
    private readonly circuit: Circuit,
    private readonly observer: Observer,
    seed: number,
  ) {
    const { blocks, wirePs, gatePs } = circuit;
    const fanout = fanoutOf(blocks);
    this.firstBranch = fanout.first;
    this.branches = new Int32Array(2 * fanout.items.length);
    let [shortestPs, longestPs] = [1 << MAX_WINDOW_BITS, 2 * gatePs.reduce((most, ps) => Math.max(most, ps), 1)];
    fanout.items.forEach((connection, branch) => {
      this.branches[2 * branch] = (Math.floor(connection / PINS) << BLOCK_SHIFT) | (connection % PINS);
      this.branches[2 * branch + 1] = wirePs[connection];
      shortestPs = Math.min(shortestPs, wirePs[connection]);
      longestPs = Math.max(longestPs, wirePs[connection]);
    });
    this.windowBits = 31 - Math.clz32(shortestPs + 1);
    this.slotMask = 2 ** (32 - Math.clz32((longestPs >> this.windowBits) + 2)) - 1;
    this.arrivals = new Wheel(this.slotMask + 1);
    this.changes = new Wheel(this.slotMask + 1);

    const { states, outputs, pins } = settleInReset(circuit, fanout);
    this.states = states;
    this.outputs = outputs;
    this.dueAtPs = new Float64Array(blocks.length);
    this.kinds = Uint8Array.from(blocks, ({ kind }) => (kind === 'mutex' ? MUTEX : Number(kind === 'outputPad')));
    this.words = new Int32Array(2 * blocks.length);
    blocks.forEach(({ kind, table }, block) => {
      const state = kind === 'mutex' ? pins[block] : states[block];
      this.words[2 * block] = pins[block] | (state << STATE_SHIFT);
      this.words[2 * block + 1] = table | (1 << (1 << STATE_SHIFT));
      if (kind === 'mutex') this.addToArbiter(block, seed);
      if (kind === 'element') this.releaseReset(block);
    });
  }

  /** Whether nothing is left to happen. */
  get atRest(): boolean {
    return this.eventCount === 0 && this.distant.length === 0;
  }

  /** The mask of a block's pins that are 1. */
  pins(block: number): number {
    return this.words[2 * block] & ((1 << PINS) - 1);
  }

  /** Turns the clock back to the last event of a kernel at rest, so that what follows can be timed from it. */
  rewindToRest(): number {
    this.nowPs = this.lastEventPs - (this.lastEventPs % (1 << this.windowBits));
    return this.lastEventPs;
  }

  /** Turns an input pad over at a time after `nowPs`. */
  drive(block: number, dueAtPs: number): void {
    this.dueAtPs[block] = dueAtPs;
    if (this.isWithinWheel(dueAtPs)) {
      this.schedule(block, dueAtPs - this.nowPs, 0);
      return;
    }
    const index = this.distant.findIndex((change) => change.dueAtPs <= dueAtPs);
    this.distant.splice(index < 0 ? this.distant.length : index, 0, { block, dueAtPs });
  }

  toggle(block: number, nowPs: number, dueAtPs: number): void {
    if (this.dueAtPs[block] > nowPs) this.withdrawAsHazard(block, nowPs);
    else this.drive(block, dueAtPs);
  }

  withdraw(block: number): void {
    const dueAtPs = this.dueAtPs[block];
    const index = this.distant.findIndex((change) => change.block === block);
    this.dueAtPs[block] = 0;
    if (index >= 0) {
      this.distant.splice(index, 1);
      return;
    }
    const filedAt = dueAtPs - this.nowPs - 1;
    const wanted = (block << (BLOCK_SHIFT - 2)) | (filedAt & ((1 << this.windowBits) - 1));
    this.changes.remove((this.slot + (filedAt >> this.windowBits)) & this.slotMask, (event) => event >> 2 === wanted);
    this.eventCount--;
  }

  /** Runs the next window in which anything happens, if that starts before `limitPs`; otherwise moves on to there. */
  step(limitPs: number): void {
    const windowPs = 1 << this.windowBits;
    if (this.distant.length > 0) this.bringNear(limitPs);
    if (this.eventCount === 0) return;
    while (this.arrivals.counts[this.slot] === 0 && this.changes.counts[this.slot] === 0) {
      if (this.nowPs >= limitPs) return;
      this.nowPs += windowPs;
      this.slot = (this.slot + 1) & this.slotMask;
    }
    const arrivals = this.arrivals.counts[this.slot];
    if (arrivals > 0) this.react(this.applyArrivals(arrivals));
    if (this.changes.counts[this.slot] > 0) this.sendChanges();
    this.nowPs += windowPs;
    this.slot = (this.slot + 1) & this.slotMask;
  }

  /** Changes the pins in order of time. Leaves the events that changed a state in `ordered`, and counts them. */
  private applyArrivals(count: number): number {
    if (this.ordered.length < count) this.ordered = new Int32Array(2 * count);
    if (count < INSERTION_SORT_LIMIT) this.insertionSort(count);
    else this.countingSort(count);
    this.arrivals.counts[this.slot] = 0;
    this.eventCount -= count;
    const { ordered, words } = this;
    this.lastEventPs = this.nowPs + ((ordered[count - 1] >> 2) & OFFSET_MASK);
    let flips = 0;
    for (let index = 0; index < count; index++) {
      const event = ordered[index];
      const at = (event >> BLOCK_SHIFT) << 1;
      const word = words[at] ^ (1 << (event & 3));
      const flip = (words[at + 1] >> word) & 1;
      words[at] = word ^ (flip << STATE_SHIFT);
      ordered[flips] = event;
      flips = (flips + flip) | 0;
    }
    return flips;
  }

  private insertionSort(count: number): void {
    const { ordered } = this;
    const { events } = this.arrivals;
    const start = this.slot << this.arrivals.capacityBits;
    for (let index = 0; index < count; index++) {
      const event = events[start + index];
      let at = index;
      for (; at > 0 && (ordered[at - 1] & ORDER_MASK) > (event & ORDER_MASK); at--) ordered[at] = ordered[at - 1];
      ordered[at] = event;
    }
  }

  private countingSort(count: number): void {
    const { ordered, histogram } = this;
    const { events } = this.arrivals;
    const start = this.slot << this.arrivals.capacityBits;
    const end = start + count;
    const keys = PINS << this.windowBits;
    histogram.fill(0);
    for (let index = start; index < end; index++) histogram[(events[index] & ORDER_MASK) + 1]++;
    for (let key = 1, sum = 0; key < keys; key++) {
      sum = (sum + histogram[key]) | 0;
      histogram[key] = sum;
    }
    for (let index = start; index < end; index++) ordered[histogram[events[index] & ORDER_MASK]++] = events[index];
  }

  /** Schedules the output of each block whose state has changed. */
  private react(count: number): void {
    const { ordered, kinds, states, dueAtPs, nowPs } = this;
    const { gatePs } = this.circuit;
    for (let index = 0; index < count; index++) {
      const event = ordered[index];
      const block = event >> BLOCK_SHIFT;
      const offset = (event >> 2) & OFFSET_MASK;
      if (kinds[block] !== ELEMENT) {
        this.reactAtEdge(block, nowPs + offset);
        continue;
      }
      const state = states[block] ^ 1;
      states[block] = state;
      if (dueAtPs[block] > nowPs + offset) {
        this.withdrawAsHazard(block, nowPs + offset);
        continue;
      }
      const aheadPs = offset + gatePs[gateDelayIndex(block, state, event & 3)];
      dueAtPs[block] = nowPs + aheadPs;
      this.schedule(block, aheadPs, event & 3);
    }
  }

  private reactAtEdge(block: number, timePs: number): void {
    if (this.kinds[block] !== OUTPUT_PAD) {
      this.arbiters.get(block)?.onRequest(block, timePs);
      return;
    }
    this.outputs[block] ^= 1;
    this.dueAtPs[block] = timePs;
    this.listener?.(block, timePs, this.outputs[block], 0);
    this.observer.onOutputPad(block, timePs, this.outputs[block]);
  }

  /** Turns over the outputs that are due, and sends each change down its branches. */
  private sendChanges(): void {
    const { arrivals, branches, firstBranch, outputs, slot, slotMask, windowBits } = this;
    const offsetMask = (1 << windowBits) - 1;
    const changes = this.changes.events;
    const start = slot << this.changes.capacityBits;
    const count = this.changes.counts[slot];
    if (this.listener) this.report(this.listener);
    let sent = 0;
    for (let index = start; index < start + count; index++) {
      const block = changes[index] >> BLOCK_SHIFT;
      const offset = ((changes[index] >> 2) & OFFSET_MASK) + 1;
      const [first, end] = [firstBranch[block], firstBranch[block + 1]];
      outputs[block] ^= 1;
      sent += end - first;
      for (let branch = first; branch < end; branch++) {
        const aheadPs = (offset + branches[2 * branch + 1]) | 0;
        arrivals.push(
          (slot + (aheadPs >> windowBits)) & slotMask,
          branches[2 * branch] | ((aheadPs & offsetMask) << 2),
        );
      }
    }
    this.changes.counts[slot] = 0;
    this.transitions += count;
    this.eventCount += sent - count;
    if (this.eventCount === 0) this.noteLastChange(start, count);
  }

  private noteLastChange(start: number, count: number): void {
    for (const event of this.changes.events.subarray(start, start + count)) {
      this.lastEventPs = Math.max(this.lastEventPs, this.nowPs + ((event >> 2) & OFFSET_MASK) + 1);
    }
  }

  private report(listener: TransitionListener): void {
    const { events, counts, capacityBits } = this.changes;
    const start = this.slot << capacityBits;
    for (let index = start; index < start + counts[this.slot]; index++) {
      const block = events[index] >> BLOCK_SHIFT;
      const timePs = this.nowPs + ((events[index] >> 2) & OFFSET_MASK) + 1;
      listener(block, timePs, this.outputs[block] ^ 1, events[index] & 3);
    }
  }

  private schedule(block: number, aheadPs: number, pin: number): void {
    const filedAt = (aheadPs - 1) | 0;
    const event = (block << BLOCK_SHIFT) | ((filedAt & ((1 << this.windowBits) - 1)) << 2) | pin;
    this.changes.push((this.slot + (filedAt >> this.windowBits)) & this.slotMask, event);
    this.eventCount++;
  }

  private withdrawAsHazard(block: number, timePs: number): void {
    this.withdraw(block);
    this.observer.onHazard(block, timePs);
  }

  private isWithinWheel(timePs: number): boolean {
    return timePs - this.nowPs <= this.slotMask << this.windowBits;
  }

  private bringNear(limitPs: number): void {
    const { distant } = this;
    if (this.eventCount === 0) {
      const windowPs = 1 << this.windowBits;
      const nextWindow = Math.floor((distant[distant.length - 1].dueAtPs - 1) / windowPs);
      this.nowPs = Math.max(this.nowPs, windowPs * Math.min(nextWindow, Math.ceil(limitPs / windowPs)));
    }
    while (distant.length > 0 && this.isWithinWheel(distant[distant.length - 1].dueAtPs)) {
      const { block, dueAtPs } = distant[distant.length - 1];
      distant.pop();
      this.schedule(block, dueAtPs - this.nowPs, 0);
    }
  }

  private releaseReset(block: number): void {
    if (((this.words[2 * block + 1] >> this.words[2 * block]) & 1) === 0) return;
    this.words[2 * block] ^= 1 << STATE_SHIFT;
    this.states[block] ^= 1;
    this.drive(block, this.circuit.gatePs[gateDelayIndex(block, this.states[block], RESET_PIN)]);
  }

  private addToArbiter(half: number, seed: number): void {
    const rival = this.circuit.blocks[half].rival ?? half;
    const arbiter = this.arbiters.get(rival) ?? new Arbiter(this.circuit, this, seed, half);
    this.arbiters.set(half, arbiter);
    if (this.pins(half)) arbiter.resume(half, this.states[half] === 1);
  }
}
