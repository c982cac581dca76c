import type { Device } from '../../fabric/device.js';
import { PINS } from '../../fabric/element.js';
import { fanoutOf, isPad, listAt } from '../../fabric/network.js';
import type { Placement } from '../place/place.js';

/** A tile that a net must enter, by any of the input pins from `firstPin` up to, but not including, `endPin`. */
export interface Sink {
  readonly x: number;
  readonly y: number;
  readonly firstPin: number;
  readonly endPin: number;
  readonly connections: number[];
}

/** A net that leaves its tile. An element can take any slot of its cluster, so the router picks its output pin. */
export interface Request {
  readonly net: number;
  readonly x: number;
  readonly y: number;
  readonly firstPin: number;
  readonly endPin: number;
  readonly sinks: readonly Sink[];
}

/** By block: the slot of a pad or of a mutex half. */
export function fixedSlotsOf({ network: { blocks }, tiles, grid }: Placement): (number | undefined)[] {
  const padCounts = new Uint8Array(grid.tileCount);
  return blocks.map((block, index) => {
    if (isPad(block)) return padCounts[tiles[index]]++;
    return block.rival === undefined ? undefined : grid.mutexSlot + Number(block.rival < index);
  });
}

export function requestsOf(placement: Placement, { grid, graph }: Device): Request[] {
  const { tiles } = placement;
  const { blocks } = placement.network;
  const fanout = fanoutOf(blocks);
  const mutexTiles = new Set(tiles.filter((_, block) => blocks[block].kind === 'mutex'));
  const fixedSlots = fixedSlotsOf(placement);
  const pinsOf = (
    block: number,
    firstPins: Int32Array,
    slot: number | undefined,
    count: number,
  ): Omit<Sink, 'connections'> => {
    const firstPin = firstPins[tiles[block]] + (slot ?? 0);
    return {
      x: grid.x(tiles[block]),
      y: grid.y(tiles[block]),
      firstPin,
      endPin: firstPin + (slot === undefined ? count : 1),
    };
  };
  return blocks.flatMap((_, net) => {
    const sinks = new Map<number, Sink>();
    for (const connection of listAt(fanout, net)) {
      const reader = Math.floor(connection / PINS);
      const toPad = isPad(blocks[reader]);
      if (tiles[reader] === tiles[net] && !toPad) continue;
      const pins = pinsOf(
        reader,
        graph.firstInputPin,
        toPad ? fixedSlots[reader] : undefined,
        grid.architecture.cluster.inputs,
      );
      const sink = sinks.get(pins.firstPin) ?? {
        x: pins.x,
        y: pins.y,
        firstPin: pins.firstPin,
        endPin: pins.endPin,
        connections: [],
      };
      sink.connections.push(connection);
      sinks.set(pins.firstPin, sink);
    }
    if (sinks.size === 0) return [];
    const slots = mutexTiles.has(tiles[net]) ? grid.mutexSlot : grid.architecture.cluster.elements;
    const { x, y, firstPin, endPin } = pinsOf(net, graph.firstOutputPin, fixedSlots[net], slots);
    return { net, x, y, firstPin, endPin, sinks: [...sinks.values()] };
  });
}
