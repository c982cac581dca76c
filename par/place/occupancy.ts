import { PINS } from '../../fabric/element.js';
import type { Grid } from '../../fabric/grid.js';
import { type Block, TIED_LOW } from '../../fabric/network.js';
import type { Positions } from './bounds.js';

export const NOWHERE = -1;

/** Which blocks are in which tiles, while that is still changing. */
export class Occupancy implements Positions {
  /** By block. */
  readonly tiles: Int32Array;
  readonly x: Int32Array;
  readonly y: Int32Array;
  /** Tile `t` holds `counts[t]` blocks, from `members[t * stride]` on. */
  readonly members: Int32Array;
  readonly counts: Int32Array;
  readonly stride: number;
  /** By connection: its net, or `TIED_LOW`. */
  readonly sources: Int32Array;
  private readonly seen: Int32Array;
  private visit = 0;

  constructor(
    readonly grid: Grid,
    blocks: readonly Block[],
    /** How many different signals a cluster may read from outside. */
    readonly usableInputs: number,
  ) {
    this.stride = grid.siteCount / grid.tileCount;
    this.tiles = new Int32Array(blocks.length).fill(NOWHERE);
    this.x = new Int32Array(blocks.length);
    this.y = new Int32Array(blocks.length);
    this.members = new Int32Array(grid.siteCount);
    this.counts = new Int32Array(grid.tileCount);
    this.sources = new Int32Array(blocks.length * PINS).fill(TIED_LOW);
    this.seen = new Int32Array(blocks.length);

    for (const [block, { inputs }] of blocks.entries()) this.sources.set(inputs, block * PINS);
  }

  membersOf(tile: number): Int32Array {
    return this.members.subarray(tile * this.stride, tile * this.stride + this.counts[tile]);
  }

  add(block: number, tile: number): void {
    this.members[tile * this.stride + this.counts[tile]++] = block;
    this.tiles[block] = tile;
    this.x[block] = this.grid.x(tile);
    this.y[block] = this.grid.y(tile);
  }

  remove(block: number): void {
    const start = this.tiles[block] * this.stride;
    const last = start + --this.counts[this.tiles[block]];
    let at = start;
    while (this.members[at] !== block) at++;
    this.members[at] = this.members[last];
    this.tiles[block] = NOWHERE;
  }

  /** Whether the nets that a cluster reads from outside are no more than its input pins. */
  hasEnoughPins(tile: number): boolean {
    const { members, sources, seen, tiles } = this;
    const visit = ++this.visit;
    let inputs = 0;
    for (let at = tile * this.stride, end = at + this.counts[tile]; at < end; at++) {
      for (let pin = 0; pin < PINS; pin++) {
        const net = sources[members[at] * PINS + pin];
        if (net === TIED_LOW || seen[net] === visit || tiles[net] === tile) continue;
        seen[net] = visit;
        inputs++;
      }
    }
    return inputs <= this.usableInputs;
  }
}
