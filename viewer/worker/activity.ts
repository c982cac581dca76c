import { type Circuit, gateDelayIndex } from '../../fabric/circuit.js';
import { PINS } from '../../fabric/element.js';

/** How much each block has switched, and how long it has waited, since the run began. */
export class Activity {
  readonly switches: Float64Array;
  /** For each change: from the first pin that moved since the last change, to the pin that brought it about. */
  readonly waitedPs: Float64Array;
  private readonly changedAtPs: Float64Array;
  /** By connection. */
  private readonly drivers: Int32Array;

  constructor(private readonly circuit: Circuit) {
    const { blocks } = circuit;
    this.switches = new Float64Array(blocks.length);
    this.waitedPs = new Float64Array(blocks.length);
    this.changedAtPs = new Float64Array(blocks.length).fill(Number.NEGATIVE_INFINITY);
    this.drivers = new Int32Array(blocks.length * PINS).fill(-1);
    for (const [block, { inputs }] of blocks.entries()) this.drivers.set(inputs, block * PINS);
  }

  add(block: number, timePs: number, value: number, pin: number): void {
    const { blocks, wirePs, gatePs } = this.circuit;
    const { changedAtPs, drivers } = this;
    const decidedPs = timePs - gatePs[gateDelayIndex(block, value ^ Number(blocks[block].inverted), pin)];
    let firstPs = decidedPs;
    for (let connection = block * PINS; connection < (block + 1) * PINS; connection++) {
      if (drivers[connection] < 0) continue;
      const arrivedPs = changedAtPs[drivers[connection]] + wirePs[connection];
      if (arrivedPs > changedAtPs[block] && arrivedPs < firstPs) firstPs = arrivedPs;
    }
    this.switches[block]++;
    this.waitedPs[block] += decidedPs - firstPs;
    changedAtPs[block] = timePs;
  }
}
