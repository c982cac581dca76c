import { HYSTERESIS, movePins, PINS, type Program, tableOf, tableWhere } from '../../fabric/element.js';
import { FOLLOW_A } from '../../fabric/network.js';
import {
  type LogicGate,
  type Net,
  type Netlist,
  ONE,
  type Origin,
  type Product,
  RESET,
  type ThresholdGate,
  ZERO,
} from '../../netlist/netlist.js';
import type { Fitter } from './fit.js';

/** An element or a mutex half, while it is still wired by the netlist's nets. */
export interface Draft extends Program {
  readonly kind: 'element' | 'mutex';
  /** No net twice, and never `ZERO`. */
  readonly inputs: readonly Net[];
  readonly output: Net;
  readonly rival?: Net;
  readonly origins: readonly Origin[];
}

/** One element for each gate of a netlist that has been split, and one for each special net that is read. */
export function draftElements({ gates, channels, ports }: Netlist, fitter: Fitter): Draft[] {
  const drafts = gates.flatMap((gate): Draft[] => {
    if (gate.kind !== 'mutex') return [draftWhole(gate, fitter) ?? draftsOf(gate)[0]];
    return gate.outputs.map((output, half) => {
      const inputs = gate.inputs[half] === ZERO ? [] : [gate.inputs[half]];
      return { kind: 'mutex', ...FOLLOW_A, inputs, output, rival: gate.outputs[1 - half], origins: [gate] };
    });
  });
  const read = new Set([
    ...drafts.flatMap(({ inputs }) => inputs.filter((net) => net <= RESET)),
    ...channels.flatMap(({ direction, digits, acks }) => (direction === 'output' ? digits.flat() : acks)),
    ...ports.flatMap(({ direction, bits }) => (direction === 'output' ? bits : [])),
  ]);
  // With no inputs an element's state is 0, save while reset holds it at 1.
  const source = { kind: 'element', table: 0, inputs: [], origins: [] } as const;
  if (read.has(ONE)) drafts.push({ ...source, output: ONE, inverted: true });
  if (read.has(RESET)) drafts.push({ ...source, output: RESET, inverted: false, resetState: 1 });
  return drafts;
}

/** A gate as one element, if one can hold it. */
export function draftWhole(gate: ThresholdGate | LogicGate, fitter: Fitter): Draft | undefined {
  if (gate.inputs.length > PINS) return undefined;
  return draftsOf(gate).find((draft) => fitter.holds(draft, draft.inputs.length));
}

/** A gate that is not a threshold gate may be built either way up. */
function draftsOf(gate: ThresholdGate | LogicGate): Draft[] {
  const { output, resetTo } = gate;
  const inputs = [...new Set(gate.inputs)].filter((net) => net !== ZERO);
  const draft = (table: number, clears: number, inverted: boolean): Draft => {
    const newPins = gate.inputs.map((net) => inputs.indexOf(net));
    const behaviour = inputs.length === gate.inputs.length ? { table, clears } : movePins({ table, clears }, newPins);
    const resetState = resetTo === undefined ? undefined : resetTo === Number(inverted) ? 0 : 1;
    return {
      kind: 'element',
      inputs,
      output,
      table: behaviour.table,
      clears: behaviour.clears,
      inverted,
      resetState,
      origins: [gate],
    };
  };
  if (gate.kind === 'threshold') return [draft(cachedTable(gate.terms), HYSTERESIS, gate.inverted)];
  const where = (products: readonly Product[]): number =>
    tableWhere((pins) => products.some(({ high, low }) => (pins & high) === high && (pins & low) === 0));
  const [set, clear] = [where(gate.set), where(gate.clear)];
  // A latch that is built upside down would come out of programming at 1.
  return [draft(set, clear, false), ...(gate.holds && resetTo === undefined ? [] : [draft(clear, set, true)])];
}

/** The gates of one cell share their terms. */
const tables = new WeakMap<ThresholdGate['terms'], number>();

function cachedTable(terms: ThresholdGate['terms']): number {
  const table = tables.get(terms) ?? tableOf(terms);
  tables.set(terms, table);
  return table;
}
