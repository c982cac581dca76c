import { type Behaviour, HOLD, MUTEX } from '../cells/behaviour.js';
import type { FlatDesign } from '../elaborate/flatten.js';
import { type Bit, FIRST_NET } from '../elaborate/logic.js';
import type { Element, TemplatePort } from '../elaborate/template.js';
import { formatLocation, InputError } from '../errors.js';

/** Who drives each net of a flat design, and whether anything reads it. Nets here are roots. */
export class Wiring {
  readonly elements: readonly Element[];
  /** The top module's. An `inout` is an output if the design drives it, and otherwise an input. */
  readonly ports: readonly TemplatePort[];
  /** For each net, one more than the index of the element that drives it. */
  private readonly drivers: Int32Array;
  private readonly read: Uint8Array;
  private readonly senses = new Map<Behaviour, number[]>();

  constructor(readonly flat: FlatDesign) {
    this.elements = flat.elements();
    this.drivers = new Int32Array(flat.netCount);
    this.read = new Uint8Array(flat.netCount);
    this.elements.forEach((element, index) => {
      for (const net of element.inputs) this.read[net] = 1;
      for (const output of element.outputs) {
        const net = flat.root(output);
        if (net < FIRST_NET || this.drivers[net] > 0) this.failDriven(output, element);
        this.drivers[net] = index + 1;
      }
    });
    this.ports = flat.top.ports.map((port) => {
      if (port.direction !== 'inout') return port;
      return { ...port, direction: port.slots.some((net) => this.driverOf(flat.root(net))) ? 'output' : 'input' };
    });
  }

  private failDriven(output: Bit, second: Element): never {
    const net = this.flat.root(output);
    const first = this.driverOf(net);
    const other = first ? `${describe(first)} at ${formatLocation(first.location)}` : `the constant ${net}`;
    const name = this.flat.nameOf(first ? net : output);
    throw new InputError(`net "${name}" has two drivers: ${describe(second)} here and ${other}`, second.location);
  }

  driverOf(net: Bit): Element | undefined {
    return this.drivers[net] > 0 ? this.elements[this.drivers[net] - 1] : undefined;
  }

  /** Whether neither a gate nor a constant drives a net. */
  isFloating(net: Bit): boolean {
    return net >= FIRST_NET && this.drivers[net] === 0;
  }

  isRead(net: Bit): boolean {
    return this.read[net] === 1;
  }

  /** Marks some nets and all that they depend on. */
  markCone(nets: Iterable<Bit>, marks: Uint8Array): Uint8Array {
    const waiting = [...nets];
    for (let net = waiting.pop(); net !== undefined; net = waiting.pop()) {
      if (marks[net]) continue;
      marks[net] = 1;
      for (const input of this.driverOf(net)?.inputs ?? []) waiting.push(input);
    }
    return marks;
  }

  /** Whether the shortest path from some nets to some others inverts, if there is such a path. */
  inverts(from: readonly Bit[], to: readonly Bit[]): boolean | undefined {
    const sources = new Set(from);
    const reached = new Map(to.map((net) => [net, false]));
    for (const [net, inverted] of reached) {
      if (sources.has(net)) return inverted;
      const driver = this.driverOf(net);
      driver?.inputs.forEach((input, pin) => {
        const sense = this.senseOf(driver, pin);
        if (sense !== 0 && !reached.has(input)) reached.set(input, inverted !== sense < 0);
      });
    }
    return undefined;
  }

  /** 1 if a rising pin can only raise the output, -1 if it can only lower it, and otherwise 0. */
  private senseOf({ behaviour, inputs }: Element, pin: number): number {
    if (behaviour === MUTEX) return 1;
    let senses = this.senses.get(behaviour);
    if (!senses) {
      const heights = [...behaviour].map((entry) => `0${HOLD}1`.indexOf(entry));
      senses = inputs.map((_, own) => {
        const changes = heights.map((height, vector) => heights[vector | (1 << own)] - height);
        return Number(changes.some((change) => change > 0)) - Number(changes.some((change) => change < 0));
      });
      this.senses.set(behaviour, senses);
    }
    return senses[pin];
  }
}

export function describe({ name, cell }: Element): string {
  return cell === 'assignment' ? 'an assignment' : name;
}
