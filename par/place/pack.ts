/**
 * Packs a sketch into clusters. The sketch has already drawn connected elements together, so this only cuts it into
 * tiles, again and again across its longer side, and finds room nearby for what a tile's input pins cannot serve.
 */
import type { Grid } from '../../fabric/grid.js';
import { type Block, isPad } from '../../fabric/network.js';
import { areaOf, type Bounds, type Confinement, clamp, isWithin, type Positions } from './bounds.js';
import { NOWHERE, Occupancy } from './occupancy.js';

export interface Packing {
  readonly occupancy: Occupancy;
  /** The blocks for which there was no room. */
  readonly homeless: readonly number[];
}

export function pack(
  blocks: readonly Block[],
  grid: Grid,
  sketch: Positions,
  confinement: Confinement,
  usableInputs: number,
): Packing {
  return new Packer(blocks, grid, sketch, confinement, usableInputs).pack();
}

class Packer {
  private readonly occupancy: Occupancy;
  private readonly hasMutex: Uint8Array;
  private readonly displaced: number[] = [];

  constructor(
    private readonly blocks: readonly Block[],
    private readonly grid: Grid,
    private readonly sketch: Positions,
    private readonly confinement: Confinement,
    usableInputs: number,
  ) {
    this.occupancy = new Occupancy(grid, blocks, usableInputs);
    this.hasMutex = new Uint8Array(grid.tileCount);
  }

  pack(): Packing {
    const { blocks, confinement, occupancy, grid } = this;
    const all = [...blocks.keys()];
    const freedom = (block: number): number => {
      const bounds = confinement[block];
      return bounds ? areaOf(bounds) - Number(blocks[block].kind === 'mutex') / 2 : grid.tileCount + 1;
    };
    const special = all.filter((block) => confinement[block] || blocks[block].kind !== 'element');
    this.placeLocked(special.filter((block) => freedom(block) === 1 && blocks[block].kind === 'element'));
    if (special.sort((a, b) => freedom(a) - freedom(b)).every((block) => this.placeNearby(block))) {
      const free = all.filter((block) => occupancy.tiles[block] === NOWHERE);
      this.divide(free, { left: 1, bottom: 1, right: grid.size, top: grid.size });
      this.displaced.every((block) => this.placeNearby(block));
      return { occupancy, homeless: this.displaced.filter((block) => occupancy.tiles[block] === NOWHERE) };
    }
    return { occupancy, homeless: special.filter((block) => occupancy.tiles[block] === NOWHERE) };
  }

  /** A locked cluster goes in whole, for part of it may need more input pins than all of it. */
  private placeLocked(locked: readonly number[]): void {
    const { occupancy, grid } = this;
    const tiles = new Set<number>();
    for (const block of locked) {
      const tile = grid.tileAt(this.confinement[block]?.left ?? 0, this.confinement[block]?.bottom ?? 0);
      if (occupancy.counts[tile] < grid.slots(tile)) occupancy.add(block, tile);
      tiles.add(tile);
    }
    for (const tile of tiles) while (!occupancy.hasEnoughPins(tile)) occupancy.remove(occupancy.membersOf(tile)[0]);
  }

  private divide(blocks: number[], bounds: Bounds): void {
    const { left, bottom, right, top } = bounds;
    if (blocks.length === 0) return;
    if (areaOf(bounds) === 1) {
      for (const block of blocks) if (!this.tryAdd(block, this.grid.tileAt(left, bottom))) this.displaced.push(block);
      return;
    }
    const isWide = right - left >= top - bottom;
    const middle = isWide ? (left + right) >> 1 : (bottom + top) >> 1;
    const low = isWide ? { ...bounds, right: middle } : { ...bounds, top: middle };
    const high = isWide ? { ...bounds, left: middle + 1 } : { ...bounds, bottom: middle + 1 };
    const along = isWide ? this.sketch.x : this.sketch.y;
    blocks.sort((a, b) => along[a] - along[b] || a - b);
    const natural = blocks.findLastIndex((block) => along[block] < middle + 0.5) + 1;
    const cut = clamp(natural, blocks.length - this.room(high), this.room(low));
    this.divide(blocks.slice(0, cut), low);
    this.divide(blocks.slice(cut), high);
  }

  private room({ left, bottom, right, top }: Bounds): number {
    const { grid } = this;
    let room = 0;
    for (let y = bottom; y <= top; y++) {
      for (let x = left; x <= right; x++)
        room += grid.architecture.cluster.elements - this.occupancy.counts[grid.tileAt(x, y)];
    }
    return room;
  }

  /** Tries tiles in diamonds of growing size round a block's place in the sketch. */
  private placeNearby(block: number): boolean {
    const { grid } = this;
    if (this.occupancy.tiles[block] !== NOWHERE) return true;
    const [centreX, centreY] = [Math.round(this.sketch.x[block]), Math.round(this.sketch.y[block])];
    for (let distance = 0; distance < 2 * grid.span; distance++) {
      for (let x = Math.max(0, centreX - distance); x <= Math.min(grid.span - 1, centreX + distance); x++) {
        const rest = distance - Math.abs(x - centreX);
        if (centreY - rest >= 0 && this.tryAdd(block, grid.tileAt(x, centreY - rest))) return true;
        if (rest > 0 && centreY + rest < grid.span && this.tryAdd(block, grid.tileAt(x, centreY + rest))) return true;
      }
    }
    return false;
  }

  /** The two halves of a mutex go in together. */
  private tryAdd(block: number, tile: number): boolean {
    const { grid, occupancy } = this;
    const { rival } = this.blocks[block];
    if (occupancy.counts[tile] + Number(rival !== undefined) >= grid.slots(tile)) return false;
    if (grid.kindOf(tile) !== (isPad(this.blocks[block]) ? 'pad' : 'logic')) return false;
    if (!isWithin(this.confinement[block], grid.x(tile), grid.y(tile)) || (rival !== undefined && this.hasMutex[tile]))
      return false;
    const group = rival === undefined ? [block] : [block, rival];
    for (const member of group) occupancy.add(member, tile);
    if (isPad(this.blocks[block]) || occupancy.hasEnoughPins(tile)) {
      if (rival !== undefined) this.hasMutex[tile] = 1;
      return true;
    }
    for (const member of group) occupancy.remove(member);
    return false;
  }
}
