/** Turns a routed design into configuration bits. */
import type { Configuration } from '../fabric/configuration.js';
import { movePins, PINS } from '../fabric/element.js';
import { select, setBit } from '../fabric/multiplexer.js';
import { type Block, isPad, type Label, listAt, renumberPads, TIED_LOW } from '../fabric/network.js';
import type { Placement } from './place/place.js';
import { fixedSlotsOf } from './route/requests.js';
import type { Routing } from './route/router.js';

/** With `weights`, by connection, each element's weightiest signal gets its fastest pin. */
export function configure(placement: Placement, routing: Routing, weights?: Float32Array): Configuration {
  const { blocks, pinout } = placement.network;
  const { device } = routing;
  const { grid, graph, architecture, size, channelWidth } = device;
  const bits = device.blankBits();
  const sites = assignSites(placement, routing);
  const entries = new Int32Array(blocks.length * PINS).fill(TIED_LOW);
  for (const route of routing.routes) {
    route.nodes.forEach((node, at) => {
      if (at > 0)
        select(bits, device.multiplexer(node), listAt(graph.inputs, node).indexOf(route.nodes[route.parents[at]]));
    });
    route.request.sinks.forEach(({ connections }, sink) => {
      for (const connection of connections) entries[connection] = graph.index[route.nodes[route.entries[sink]]];
    });
  }

  const { risePs, fallPs } = architecture.element;
  const fastestFirst = [0, 1, 2, 3].sort((a, b) => risePs[a] + fallPs[a] - risePs[b] - fallPs[b]);
  const pinsFor = ({ kind, inputs }: Block, block: number): number[] => {
    const pins = [...inputs.keys()];
    if (!weights || kind !== 'element') return pins;
    const weightiestFirst = pins.toSorted((a, b) => weights[block * PINS + b] - weights[block * PINS + a]);
    return pins.map((pin) => fastestFirst[weightiestFirst.indexOf(pin)]);
  };
  blocks.forEach((block, index) => {
    const site = sites[index];
    if (block.kind === 'outputPad') setBit(bits, device.padOutputBit(site));
    if (isPad(block)) return;
    const pins = pinsFor(block, index);
    if (block.kind === 'mutex') setBit(bits, device.mutexBit(grid.tileOf(site)));
    else device.writeProgram(bits, site, { ...block, table: movePins(block.table, pins) });
    block.inputs.forEach((driver, pin) => {
      if (driver === TIED_LOW) return;
      const entry = entries[index * PINS + pin];
      const input = entry === TIED_LOW ? architecture.cluster.inputs + grid.slotOf(sites[driver]) : entry;
      select(bits, device.crossbar(site, pins[pin]), input);
    });
  });
  const labels = new Map(
    blocks.flatMap(({ label }, block): [number, Label][] => (label ? [[sites[block], label]] : [])),
  );
  return { architecture, size, channelWidth, bits, pinout: renumberPads(pinout, (pad) => sites[pad]), labels };
}

/** By block. An element sits at the output pin that its route starts from, and the rest fill the gaps. */
export function assignSites(placement: Placement, { device, routes }: Routing): Int32Array {
  const { grid, graph } = device;
  const slots = fixedSlotsOf(placement);
  const taken = new Uint8Array(grid.siteCount);
  const take = (block: number, slot: number): number => {
    const site = grid.siteAt(placement.tiles[block], slot);
    taken[site] = 1;
    return site;
  };
  const isFree = (block: number, slot: number): boolean => taken[grid.siteAt(placement.tiles[block], slot)] === 0;
  const sites = Int32Array.from(slots, (slot, block) => (slot === undefined ? TIED_LOW : take(block, slot)));
  for (const { request, nodes } of routes) {
    const slot = graph.index[nodes[0]];
    if (sites[request.net] === TIED_LOW && nodes.length > 0 && isFree(request.net, slot))
      sites[request.net] = take(request.net, slot);
  }
  return sites.map((site, block) => {
    if (site !== TIED_LOW) return site;
    let slot = 0;
    while (!isFree(block, slot)) slot++;
    return take(block, slot);
  });
}
