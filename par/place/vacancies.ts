/** Finds room for a buffer in a finished placement, without moving anything. */
import { PINS } from '../../fabric/element.js';
import { FOLLOW_A } from '../../fabric/network.js';
import { Occupancy } from './occupancy.js';
import type { Placement } from './place.js';

export class Vacancies {
  private readonly occupancy: Occupancy;
  /** The logic tiles that had a free slot at the start. */
  private readonly open: number[];
  private blockCount: number;

  constructor({ network: { blocks }, grid, tiles }: Placement) {
    const counts = new Int32Array(grid.tileCount);
    for (const tile of tiles) counts[tile]++;
    this.open = [...counts.keys()].filter((tile) => grid.kindOf(tile) === 'logic' && counts[tile] < grid.slots(tile));
    const freeSlots = this.open.reduce((sum, tile) => sum + grid.slots(tile) - counts[tile], 0);
    const spares = Array.from({ length: freeSlots }, () => ({ kind: 'element' as const, inputs: [], ...FOLLOW_A }));
    this.occupancy = new Occupancy(grid, [...blocks, ...spares], grid.architecture.cluster.inputs);
    this.blockCount = blocks.length;
    for (const [block, tile] of tiles.entries()) this.occupancy.add(block, tile);
  }

  /**
   * The nearest tile to a net's driver that has a slot for a buffer, and leaves every cluster enough input pins once
   * these connections read that buffer. The driver's own cluster adds little delay, so it may be made the last resort.
   */
  claimForBuffer(net: number, connections: readonly number[], prefersDriver: boolean): number | undefined {
    const { grid, x, y, counts } = this.occupancy;
    const distance = (tile: number): number =>
      Math.abs(grid.x(tile) - x[net]) + Math.abs(grid.y(tile) - y[net]) || (prefersDriver ? 0 : grid.span);
    return this.open
      .filter((tile) => counts[tile] < grid.slots(tile))
      .sort((a, b) => distance(a) - distance(b))
      .find((tile) => this.tryBuffer(net, connections, tile));
  }

  private tryBuffer(net: number, connections: readonly number[], tile: number): boolean {
    const { occupancy, blockCount: buffer } = this;
    const { sources, tiles, grid } = occupancy;
    sources[buffer * PINS] = net;
    for (const connection of connections) sources[connection] = buffer;
    occupancy.add(buffer, tile);
    const touched = [tile, tiles[net]].filter((at) => grid.kindOf(at) === 'logic');
    if (touched.every((at) => occupancy.hasEnoughPins(at))) {
      this.blockCount++;
      return true;
    }
    occupancy.remove(buffer);
    for (const connection of connections) sources[connection] = net;
    return false;
  }
}
