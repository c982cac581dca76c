import { movePins, type Program, tableOf } from '../../fabric/element.js';
import { FOLLOW_A } from '../../fabric/network.js';
import { type Net, type Netlist, ONE, type Origin, RESET, type ThresholdGate, ZERO } from '../../netlist/netlist.js';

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
export function draftElements({ gates, channels, ports }: Netlist): Draft[] {
  const drafts = gates.flatMap((gate): Draft[] => {
    if (gate.kind === 'threshold') return [draftGate(gate)];
    if (gate.kind === 'logic') throw new Error(`"${gate.name}" has not been split`);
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
  const source = { kind: 'element', table: tableOf([]), inputs: [], origins: [] } as const;
  if (read.has(ONE)) drafts.push({ ...source, output: ONE, inverted: true });
  if (read.has(RESET)) drafts.push({ ...source, output: RESET, inverted: false, resetState: 1 });
  return drafts;
}

function draftGate(gate: ThresholdGate): Draft {
  const { output, inverted, resetTo } = gate;
  const inputs = [...new Set(gate.inputs)].filter((net) => net !== ZERO);
  const written = tableOf(gate.terms);
  const table =
    inputs.length === gate.inputs.length
      ? written
      : movePins(
          written,
          gate.inputs.map((net) => inputs.indexOf(net)),
        );
  const resetState = resetTo === undefined ? undefined : resetTo === Number(inverted) ? 0 : 1;
  return { kind: 'element', inputs, output, table, inverted, resetState, origins: [gate] };
}
