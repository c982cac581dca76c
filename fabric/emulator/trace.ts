import { gateDelayIndex } from '../circuit.js';
import { PINS } from '../element.js';
import { TIED_LOW } from '../network.js';
import type { Emulation } from './emulation.js';

export const NO_EVENT = -1;

/** The transitions of a run, each with the one that caused it. Events are numbered so that causes come first. */
export class Trace {
  readonly blocks: number[] = [];
  readonly timesPs: number[] = [];
  readonly values: number[] = [];
  /** The pin whose change came last, or `NO_EVENT` where the cause is outside the device. */
  readonly pins: number[] = [];
  readonly causes: number[] = [];
  /** The same block's event before this one. */
  readonly earlier: number[] = [];
  /** By block. */
  readonly latest: Int32Array;

  /** Records from now on, in place of any other listener. */
  constructor(private readonly emulation: Emulation) {
    this.latest = new Int32Array(emulation.circuit.blocks.length).fill(NO_EVENT);
    emulation.kernel.listener = (block, timePs, value, pin) => this.record(block, timePs, value, pin);
  }

  get length(): number {
    return this.blocks.length;
  }

  /** The newest event of any of some blocks. */
  lastOf(blocks: readonly number[]): number {
    return blocks.reduce((last, block) => Math.max(last, this.latest[block]), NO_EVENT);
  }

  /** The last event whose effect had reached a pin by a given time. It looks back from the newest. */
  arrivalAt(block: number, pin: number, byPs: number): number {
    const { blocks, wirePs } = this.emulation.circuit;
    const driver = blocks[block].inputs[pin] ?? TIED_LOW;
    return driver === TIED_LOW ? NO_EVENT : this.lastBy(driver, byPs - wirePs[block * PINS + pin]);
  }

  /** When the pin that caused a change of an element's output changed. */
  decidedAtPs(block: number, timePs: number, value: number, pin: number): number {
    const { blocks, gatePs } = this.emulation.circuit;
    return timePs - gatePs[gateDelayIndex(block, value ^ Number(blocks[block].inverted), pin)];
  }

  protected record(block: number, timePs: number, value: number, pin: number): void {
    const isFromOutside = this.emulation.circuit.blocks[block].kind === 'inputPad';
    this.causes.push(
      isFromOutside
        ? this.lastBy(this.emulation.causes[block], timePs - 1)
        : this.arrivalAt(block, pin, this.decidedAtPs(block, timePs, value, pin)),
    );
    this.pins.push(isFromOutside ? NO_EVENT : pin);
    this.earlier.push(this.latest[block]);
    this.latest[block] = this.length;
    this.blocks.push(block);
    this.timesPs.push(timePs);
    this.values.push(value);
  }

  private lastBy(block: number, timePs: number): number {
    let event = block < 0 ? NO_EVENT : this.latest[block];
    while (event !== NO_EVENT && this.timesPs[event] > timePs) event = this.earlier[event];
    return event;
  }
}
