import { type Net, type Netlist, ONE, type ThresholdGate } from '../../netlist/netlist.js';
import { isOr } from './pieces.js';
import type { IsControl } from './wide.js';

/** How far back a completion tree is followed. */
const MAX_DEPTH = 12;

/**
 * Tells the nets that switch for every token: an output's acknowledge, the output of an inverting gate (NCL data never
 * inverts), the OR of all the rails of an input digit or of a register, and any gate on such nets alone.
 */
export function controlNets({ gates, channels }: Netlist): IsControl {
  const drivers = new Map(gates.flatMap((gate) => (gate.kind === 'threshold' ? [[gate.output, gate] as const] : [])));
  const known = new Map<Net, boolean>(
    channels.flatMap(({ direction, acks }) => (direction === 'output' ? acks.map((ack) => [ack, true]) : [])),
  );
  const digits = channels.flatMap((channel) => channel.digits);
  const completes = ({ inputs, terms }: ThresholdGate, depth: number): boolean => {
    if (!isOr(terms)) return false;
    if (digits.some((rails) => rails.every((rail) => inputs.includes(rail)))) return true;
    const requests = drivers.get(inputs[0])?.inputs.filter((net) => isControl(net, depth + 1)) ?? [];
    return (
      inputs.length > 1 &&
      requests.some((request) => inputs.every((rail) => drivers.get(rail)?.inputs.includes(request)))
    );
  };
  const isControl = (net: Net, depth: number): boolean => {
    const gate = drivers.get(net);
    if (known.has(net) || !gate || depth > MAX_DEPTH) return known.get(net) ?? net === ONE;
    known.set(net, false);
    const verdict =
      gate.inverted || completes(gate, depth) || gate.inputs.every((input) => isControl(input, depth + 1));
    known.set(net, verdict);
    return verdict;
  };
  return (net) => isControl(net, 0);
}
