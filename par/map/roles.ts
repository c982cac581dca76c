import type { Gate, Net, Netlist } from '../../netlist/netlist.js';

export function outputsOf(gate: Gate): readonly Net[] {
  return gate.kind === 'mutex' ? gate.outputs : [gate.output];
}

/** By net: the gates that read it, each once. */
export function readersOf<T extends { readonly inputs: readonly Net[] }>(gates: readonly T[], netCount: number): T[][] {
  const readers = Array.from({ length: netCount }, (): T[] => []);
  for (const gate of gates) {
    for (const net of gate.inputs) if (readers[net].at(-1) !== gate) readers[net].push(gate);
  }
  return readers;
}

/**
 * Tells acknowledges from data. NCL data paths never invert, so an inverting gate drives an acknowledge. So does a gate
 * that reads nothing else, and so does any completion signal that a C-element or an inverter turns into one.
 */
export function findAcknowledges({ gates, netNames, channels }: Netlist): Set<Net> {
  const readers = readersOf(gates, netNames.length);
  const drivers = new Map(gates.flatMap((gate) => outputsOf(gate).map((net) => [net, gate] as const)));
  const rails = new Set(channels.flatMap(({ digits }) => digits.flat()));
  const isRegister = (gate?: Gate): boolean =>
    gate?.kind === 'threshold' && gate.resetTo !== undefined && gate.inputs.length > 1;
  const acks = new Set<Net>(channels.flatMap((channel) => channel.acks));
  for (const gate of gates)
    if (gate.kind === 'threshold' && gate.inverted && !rails.has(gate.output)) acks.add(gate.output);

  for (const net of acks) {
    const driver = drivers.get(net);
    if (driver?.kind === 'threshold' && driver.terms.length === 1) {
      for (const input of driver.inputs) if (!rails.has(input) && !isRegister(drivers.get(input))) acks.add(input);
    }
    for (const reader of readers[net]) {
      if (!reader.inputs.every((input) => acks.has(input))) continue;
      for (const output of outputsOf(reader)) if (!rails.has(output)) acks.add(output);
    }
  }
  return acks;
}
