/**
 * A short, cool anneal of single elements between tiles, so that packing and placement improve together. Unlike VPR's
 * moves, these are aimed: a block tries the tile of a block that it is connected to, or one beside that.
 */
import type { Grid } from '../../fabric/grid.js';
import { type Block, isPad, type Network } from '../../fabric/network.js';
import type { Random } from '../../netlist/random.js';
import { knob } from '../knob.js';
import { type Confinement, clamp, isWithin } from './bounds.js';
import { ALONE, PlacementCost, WHOLE_TILES } from './cost.js';
import { type Nets, netsOf, type Ties, tiesOf } from './nets.js';
import type { Occupancy } from './occupancy.js';

const settings = {
  /** The share of moves that go beside the tile that they aim at. */
  besideShare: knob('beside', 0.3),
  /** Whole tiles are swapped once for this many moves of single blocks. */
  movesPerTileSwap: knob('tileSwap', 40),
  /** How many of a full tile's blocks are tried as the one to give way. */
  partners: knob('partners', 3),
  /** How much the partner's move may be hoped to gain. */
  hope: knob('hope', 0),
};

const ELEMENT = 0;
const PAD = 1;
/** The halves of a mutex move only with their whole tile. */
const MUTEX = 2;

export class Annealer {
  readonly cost: PlacementCost;
  private readonly grid: Grid;
  private readonly kinds: Uint8Array;
  private readonly isConfined: boolean;
  private nets: Nets;
  private ties: Ties;
  private targetX = 0;
  private targetY = 0;

  constructor(
    { blocks }: Network,
    private readonly occupancy: Occupancy,
    private readonly confinement: Confinement,
    private readonly random: Random,
  ) {
    this.grid = occupancy.grid;
    this.kinds = Uint8Array.from(blocks, (block: Block) =>
      isPad(block) ? PAD : block.kind === 'mutex' ? MUTEX : ELEMENT,
    );
    this.isConfined = confinement.some((bounds) => bounds !== undefined);
    this.nets = netsOf(blocks);
    this.ties = tiesOf(blocks);
    this.cost = new PlacementCost(this.grid, occupancy, this.nets, this.ties);
  }

  rewire({ blocks }: Network): void {
    this.nets = netsOf(blocks);
    this.occupancy.rewire(blocks);
  }

  tie(ties: Ties): void {
    this.ties = ties;
  }

  /** Tries so many moves for each block. Blocks are taken tile by tile, which keeps their neighbours in the cache. */
  sweep(temperature: number, movesPerBlock: number): void {
    const { counts, members, stride } = this.occupancy;
    const { random } = this;
    this.cost.refresh(this.nets, this.ties);
    let untilSwap = settings.movesPerTileSwap;
    for (let done = 0; done < movesPerBlock; done += 2) {
      for (let tile = 0; tile < counts.length; tile++) {
        for (let tries = 2 * counts[tile]; tries > 0 && counts[tile] > 0; tries--) {
          const block = members[tile * stride + random.below(counts[tile])];
          const target = this.aim(block);
          if (target === tile) continue;
          const allowance = -temperature * Math.log(1 - random.fraction());
          if (--untilSwap === 0 || this.kinds[block] === MUTEX) {
            untilSwap = settings.movesPerTileSwap;
            this.trySwapTiles(tile, target, allowance);
          } else this.tryMove(block, target, allowance);
        }
      }
    }
  }

  /** Picks a tile of the right kind for a block, and leaves its place in `targetX` and `targetY`. */
  private aim(block: number): number {
    const { random, grid } = this;
    const { memberships, blocks } = this.nets;
    let other = block;
    const netCount = memberships.first[block + 1] - memberships.first[block];
    if (netCount > 0) {
      const net = memberships.items[memberships.first[block] + random.below(netCount)];
      other = blocks.items[blocks.first[net] + random.below(blocks.first[net + 1] - blocks.first[net])];
    }
    let x = this.occupancy.x[other];
    let y = this.occupancy.y[other];
    if (other === block || random.fraction() < settings.besideShare) {
      const reach = this.kinds[block] === PAD ? 3 : 1;
      x += random.below(2 * reach + 1) - reach;
      y += random.below(2 * reach + 1) - reach;
    }
    x = clamp(x, 1, grid.size);
    y = clamp(y, 1, grid.size);
    if (this.kinds[block] === PAD) {
      const edge = grid.size + 1;
      if (Math.min(x, edge - x) + random.fraction() < Math.min(y, edge - y) + 0.5)
        x = 2 * x + random.fraction() < edge + 0.5 ? 0 : edge;
      else y = 2 * y + random.fraction() < edge + 0.5 ? 0 : edge;
    }
    this.targetX = x;
    this.targetY = y;
    return grid.tileAt(x, y);
  }

  private tryMove(block: number, target: number, allowance: number): void {
    const { cost, occupancy, targetX, targetY } = this;
    if (!this.mayBeAt(block, targetX, targetY)) return;
    const home = occupancy.tiles[block];
    const homeX = occupancy.x[block];
    const homeY = occupancy.y[block];
    const change = cost.shift(block, target, targetX, targetY, ALONE);
    // If the gain is all the partner's, the swap will be found when it is the partner's turn.
    if (change < allowance + settings.hope) {
      const count = occupancy.counts[target];
      const room =
        this.kinds[block] === PAD ? this.grid.architecture.padsPerTile : this.grid.architecture.cluster.elements;
      if (count < room && change < allowance && this.commit(block, ALONE, home, target)) return;
      const start = this.random.below(count);
      const mark = cost.undoCount;
      for (let tried = 0; tried < settings.partners && tried < count; tried++) {
        const partner = occupancy.members[target * occupancy.stride + ((start + tried) % count)];
        if (this.kinds[partner] === MUTEX || !this.mayBeAt(partner, homeX, homeY)) continue;
        if (
          change + cost.shift(partner, home, homeX, homeY, block) < allowance &&
          this.commit(block, partner, home, target)
        )
          return;
        cost.undoTo(mark);
        this.put(partner, target, targetX, targetY);
      }
    }
    cost.undoTo(0);
    this.put(block, home, homeX, homeY);
  }

  /** Makes a trial real if both clusters have pins enough. If not, the trial stands as it was. */
  private commit(block: number, partner: number, home: number, target: number): boolean {
    const { occupancy } = this;
    this.exchange(block, partner, home, target);
    if (this.kinds[block] === PAD || (occupancy.hasEnoughPins(target) && occupancy.hasEnoughPins(home))) {
      this.cost.undoCount = 0;
      return true;
    }
    this.exchange(block, partner, target, home);
    this.put(block, target, this.targetX, this.targetY);
    return false;
  }

  private exchange(block: number, partner: number, from: number, to: number): void {
    const { occupancy } = this;
    occupancy.tiles[block] = from;
    occupancy.remove(block);
    if (partner !== ALONE) {
      occupancy.tiles[partner] = to;
      occupancy.remove(partner);
      occupancy.add(partner, from);
    }
    occupancy.add(block, to);
  }

  private trySwapTiles(home: number, target: number, allowance: number): void {
    const { cost, occupancy, grid } = this;
    const sides = [
      { blocks: occupancy.membersOf(home).slice(), from: home, to: target },
      { blocks: occupancy.membersOf(target).slice(), from: target, to: home },
    ];
    if (!sides.every(({ blocks, to }) => blocks.every((block) => this.mayBeAt(block, grid.x(to), grid.y(to))))) return;
    let change = 0;
    for (const { blocks, to } of sides)
      for (const block of blocks) change += cost.shift(block, to, grid.x(to), grid.y(to), WHOLE_TILES);
    const isTaken = change < allowance;
    if (isTaken) cost.undoCount = 0;
    else cost.undoTo(0);
    for (const { blocks, from, to } of sides) {
      occupancy.counts[isTaken ? to : from] = 0;
      for (const block of blocks) occupancy.add(block, isTaken ? to : from);
    }
  }

  private put(block: number, tile: number, x: number, y: number): void {
    this.occupancy.tiles[block] = tile;
    this.occupancy.x[block] = x;
    this.occupancy.y[block] = y;
  }

  private mayBeAt(block: number, x: number, y: number): boolean {
    return !this.isConfined || isWithin(this.confinement[block], x, y);
  }
}
