import { tableSets } from '../fabric/element.js';
import { type Block, type Network, netName, TIED_LOW } from '../fabric/network.js';
import type { Netlist } from '../netlist/netlist.js';
import { type MapOptions, map } from './map/map.js';
import { unwired } from './wiring.js';

/**
 * Writes a mapped design as BLIF, with one look-up table for each element, so that VPR can place and route it. A table
 * holds the element's set function. BLIF cannot say hysteresis or reset, so the file is not for simulation.
 */
export function exportBlif(netlist: Netlist, options: MapOptions = {}): string {
  return blifOf(map(netlist, options));
}

export function blifOf(network: Network): string {
  const { blocks, pinout } = network;
  const taken = new Set<string>();
  const unique = (wanted: string): string => {
    let name = wanted.replace(/[^\w[\].$]/g, '_').replace(/^\./, '_');
    while (taken.has(name) || name === '') name += '_';
    taken.add(name);
    return name;
  };
  const names = blocks.map(({ kind }, block) => (kind === 'outputPad' ? '' : unique(netName(network, block))));
  const padsOf = (wanted: Block['kind']): number[] =>
    [...blocks.keys()].filter((block) => blocks[block].kind === wanted);
  const outputs = padsOf('outputPad').flatMap((pad) => names[blocks[pad].inputs[0]] ?? []);
  const tables = blocks.flatMap((block, index) =>
    block.kind === 'element' || block.kind === 'mutex' ? tableOf(unwired(block, index), names, index) : [],
  );
  const inputs = padsOf('inputPad').map((pad) => names[pad]);
  return [
    `.model ${unique(pinout.name)}`,
    `.inputs ${inputs.join(' ')}`,
    `.outputs ${outputs.join(' ')}`,
    ...tables,
    '.end\n',
  ].join('\n');
}

function tableOf({ inputs, table, inverted }: Block, names: readonly string[], index: number): string[] {
  const pins = [...inputs.keys()].filter((pin) => inputs[pin] !== TIED_LOW);
  const rows = Array.from({ length: 2 ** pins.length }, (_, row) => pins.map((_, at) => (row >> at) & 1));
  const high = rows.filter(
    (row) =>
      tableSets(
        table,
        row.reduce((mask, bit, at) => mask | (bit << pins[at]), 0),
      ) !== inverted,
  );
  // VPR fails on a table that has inputs and ignores them all.
  if (high.length === 0 || high.length === rows.length)
    return [`.names ${names[index]}`, ...(high.length > 0 ? ['1'] : [])];
  const signals = [...pins.map((pin) => names[inputs[pin]]), names[index]];
  return [`.names ${signals.join(' ')}`, ...high.map((row) => `${row.join('')} 1`.trim())];
}
