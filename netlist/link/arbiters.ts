/** Finds the cross-coupled gates of a design that arbitrate. A set-reset latch is drawn alike, and is told by how it is used. */
import { holds, MUTEX } from '../cells/behaviour.js';
import { connectedSets, groupBy } from '../datapath/graph.js';
import type { Bit } from '../elaborate/logic.js';
import type { Element } from '../elaborate/template.js';
import { type Loop, type Side, sidesOf } from './cross-coupling.js';
import type { Circuit } from './surroundings.js';
import type { Reading } from './trial.js';
import type { Wiring } from './wiring.js';

/** The longest turn of a loop that is looked at, in gates, and the most gates and inputs that the loop may have. */
const LONGEST_TURN = 8;
const MOST_GATES = 16;
const MOST_INPUTS = 8;
/** How many gates round each one are searched for loops. */
const MOST_NEIGHBOURS = 64;

export interface Arbiter {
  readonly gates: readonly Element[];
  readonly inputs: readonly Bit[];
  readonly sides: readonly Side[];
}

export function findArbiters(elements: readonly Element[], circuit: Circuit, reading: Reading): Arbiter[] {
  const { wiring, resetFinder } = circuit;
  // A grant goes with its request. So a gate that holds has a part in it only if a pin other than a reset overrides it.
  const canGrant = ({ behaviour, inputs }: Element): boolean =>
    holds(behaviour)
      ? wiring
          .overridesOf(behaviour)
          .some(
            (level, pin) => level !== undefined && resetFinder.levelInReset(inputs[pin], reading.resets) === undefined,
          )
      : behaviour !== MUTEX;
  const candidates = new Set(elements.filter(canGrant));
  const finder = new LoopFinder(wiring);
  const tangles = connectedSets(candidates, (gate) => finder.driversOf(gate, candidates)).filter(
    ({ length }) => length > 1,
  );
  const looped = tangles.flatMap((tangle) => finder.crossCoupledIn(new Set(tangle)));
  for (const gate of looped.flatMap(({ gates }) => gates)) candidates.delete(gate);
  const coupled = [...looped, ...finder.holdingPairsIn(candidates)];
  return coupled.length > 0 ? thoseLeftFree(coupled, circuit, reading) : [];
}

/** A latch is never set and reset at once, which is just how a mutex with no requests stands. */
function thoseLeftFree(coupled: readonly Arbiter[], { trials }: Circuit, reading: Reading): Arbiter[] {
  const free = new Set<Arbiter>();
  const watch = (levels: Uint8Array): void => {
    for (const one of coupled) {
      const vector = one.inputs.reduce((bits, net, pin) => bits | (levels[net] << pin), 0);
      if (one.sides.every(({ request }) => request[vector] === '0')) free.add(one);
    }
  };
  trials.run(reading, { watch });
  return coupled.filter((one) => free.has(one));
}

class LoopFinder {
  /** By the text of a loop, as a design repeats its latches by the thousand. */
  private readonly known = new Map<string, Side[] | undefined>();

  constructor(private readonly wiring: Wiring) {}

  driversOf({ inputs }: Element, among: ReadonlySet<Element>): Element[] {
    return inputs.flatMap((net) => {
      const driver = this.wiring.driverOf(net);
      return driver && among.has(driver) ? [driver] : [];
    });
  }

  /** Round each gate, the smallest loop that acts as a mutex. `free` loses the gates of each. */
  crossCoupledIn(free: Set<Element>): Arbiter[] {
    const found: Arbiter[] = [];
    for (const start of free) {
      for (const gates of this.loopsThrough(start, free)) {
        const one = this.asArbiter(gates);
        if (!one) continue;
        found.push(one);
        for (const gate of gates) free.delete(gate);
        break;
      }
    }
    return found;
  }

  /** A process may arbitrate with no loop, by leaving both grants as they are when both sides ask. */
  holdingPairsIn(gates: ReadonlySet<Element>): Arbiter[] {
    const holding = [...gates].filter((gate) => holds(gate.behaviour) || gate.inputs.includes(this.outputOf(gate)));
    const grants = new Set(holding.map((gate) => this.outputOf(gate)));
    const alike = groupBy(holding, ({ inputs }) => String(inputs.filter((net) => !grants.has(net)).sort()));
    return [...alike.values()].flatMap((some) => (some.length > 1 && this.asArbiter(some)) || []);
  }

  /** The gates on all turns through one gate that are no longer than some length, for each length that adds any. */
  private loopsThrough(start: Element, among: ReadonlySet<Element>): Element[][] {
    const behind = distancesFrom(start, (gate) => this.driversOf(gate, among));
    const ahead = distancesFrom(start, (gate) =>
      this.wiring.readersOf(this.outputOf(gate)).filter((reader) => behind.has(reader)),
    );
    const turnOf = (gate: Element): number => (ahead.get(gate) ?? 0) + (behind.get(gate) ?? 0);
    const turns = [...new Set([...ahead.keys()].map(turnOf))].filter((turn) => turn > 0 && turn <= LONGEST_TURN);
    return turns
      .sort((first, second) => first - second)
      .map((turn) => [...ahead.keys()].filter((gate) => turnOf(gate) <= turn));
  }

  private asArbiter(gates: readonly Element[]): Arbiter | undefined {
    const signals = [
      ...new Set([...gates.map((gate) => this.outputOf(gate)), ...gates.flatMap(({ inputs }) => inputs)]),
    ];
    const inputs = signals.slice(gates.length);
    if (gates.length > MOST_GATES || inputs.length > MOST_INPUTS) return undefined;
    const loop: Loop = {
      gates: gates.map((gate) => ({
        behaviour: gate.behaviour,
        inputs: gate.inputs.map((net) => signals.indexOf(net)),
      })),
      inputs: inputs.length,
    };
    const key = JSON.stringify(loop);
    if (!this.known.has(key)) this.known.set(key, sidesOf(loop));
    const sides = this.known.get(key);
    return sides && { gates, inputs, sides };
  }

  private outputOf({ outputs }: Element): Bit {
    return this.wiring.flat.root(outputs[0]);
  }
}

function distancesFrom(start: Element, neighboursOf: (gate: Element) => readonly Element[]): Map<Element, number> {
  const distances = new Map([[start, 0]]);
  for (const [gate, distance] of distances) {
    if (distance === LONGEST_TURN || distances.size > MOST_NEIGHBOURS) break;
    for (const next of neighboursOf(gate)) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances;
}
