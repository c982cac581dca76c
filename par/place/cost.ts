import type { Grid } from '../../fabric/grid.js';
import { knob } from '../knob.js';
import { delayBetween, wiresBetween } from './estimate.js';
import type { Nets, Ties } from './nets.js';
import type { Occupancy } from './occupancy.js';

const settings = {
  /** Wires for each tile of a net past its second. */
  wiresPerTile: knob('perTile', 0.4),
  /** A net with more blocks than this is not measured again for each move. */
  wideNet: knob('wideNet', 12),
  wiresPerWideTile: knob('perWide', 0.45),
};

/**
 * The cost of a placement in tiles of wire, and the change in it as blocks are moved on trial. A trial changes only
 * the blocks' positions, so it is cheap to undo.
 */
export class PlacementCost {
  /** By `dy * span + dx`. */
  private readonly wireCosts: Float32Array;
  private readonly delaysPs: Float32Array;
  private readonly netCosts: Float32Array;
  /** Four for each wide net: its left, right, bottom and top when it was last measured. */
  private readonly boxes: Int16Array;
  private readonly tileVisits: Int32Array;
  private visit = 0;
  /** What the trial has overwritten in `netCosts`. */
  private readonly undoNets: Int32Array;
  private readonly undoCosts: Float32Array;
  undoCount = 0;
  private readonly span: number;
  private readonly tileCost: number;
  private readonly wideTileCost: number;

  constructor(
    grid: Grid,
    private readonly occupancy: Occupancy,
    private nets: Nets,
    private ties: Ties,
  ) {
    const { span, architecture } = grid;
    const { wireLength } = architecture.routing;
    const table = (entry: (dx: number, dy: number) => number): Float32Array =>
      Float32Array.from({ length: grid.tileCount }, (_, at) => entry(at % span, Math.floor(at / span)));
    this.span = span;
    this.tileCost = settings.wiresPerTile * wireLength;
    this.wideTileCost = settings.wiresPerWideTile * wireLength;
    // A net within one tile costs nothing, once the cost of its tiles is added.
    this.wireCosts = table((dx, dy) =>
      dx + dy === 0 ? -this.tileCost : wireLength * wiresBetween(dx, dy, wireLength) - 2 * this.tileCost,
    );
    this.delaysPs = table((dx, dy) => delayBetween(dx, dy, architecture));
    this.netCosts = new Float32Array(occupancy.tiles.length);
    this.boxes = new Int16Array(4 * occupancy.tiles.length);
    this.tileVisits = new Int32Array(grid.tileCount);
    this.undoNets = new Int32Array(10 * occupancy.stride);
    this.undoCosts = new Float32Array(10 * occupancy.stride);
    this.refresh(nets, ties);
  }

  refresh(nets: Nets, ties: Ties): void {
    this.nets = nets;
    this.ties = ties;
    this.tileVisits.fill(0);
    this.visit = 0;
    const { first, items } = nets.blocks;
    for (let net = 0; net < this.netCosts.length; net++) {
      if (first[net + 1] === first[net]) continue;
      this.netCosts[net] = this.measure(first[net], first[net + 1]);
      if (first[net + 1] - first[net] <= settings.wideNet) continue;
      const members = items.subarray(first[net], first[net + 1]);
      const [xs, ys] = [this.occupancy.x, this.occupancy.y].map((along) => members.map((block) => along[block]).sort());
      this.boxes.set([xs[1], xs[xs.length - 2], ys[1], ys[ys.length - 2]], 4 * net);
    }
  }

  get wire(): number {
    return this.netCosts.reduce((sum, cost) => sum + cost, 0);
  }

  /** Moves a block on trial, and returns the change in cost. `partner` has left `tile` on trial, or is about to. */
  shift(block: number, tile: number, toX: number, toY: number, partner: number): number {
    const { x, y, tiles } = this.occupancy;
    const { first, items } = this.nets.memberships;
    const firstMember = this.nets.blocks.first;
    const from = tiles[block];
    const fromX = x[block];
    const fromY = y[block];
    let change = this.tieChange(block, toX, toY);
    tiles[block] = tile;
    x[block] = toX;
    y[block] = toY;
    for (let index = first[block]; index < first[block + 1]; index++) {
      const net = items[index];
      if (firstMember[net + 1] - firstMember[net] > settings.wideNet) {
        change += this.beyondBox(net, toX, toY) - this.beyondBox(net, fromX, fromY);
        if (partner !== WHOLE_TILES)
          change +=
            this.wideTileCost * (this.touches(net, from, block, partner) - this.touches(net, tile, block, partner));
        continue;
      }
      const cost = this.measure(firstMember[net], firstMember[net + 1]);
      change += cost - this.netCosts[net];
      this.undoNets[this.undoCount] = net;
      this.undoCosts[this.undoCount++] = this.netCosts[net];
      this.netCosts[net] = cost;
    }
    return change;
  }

  /** Forgets the costs that trials have worked out since `undoCount` was `mark`. */
  undoTo(mark: number): void {
    while (this.undoCount > mark) this.netCosts[this.undoNets[--this.undoCount]] = this.undoCosts[this.undoCount];
  }

  private measure(start: number, end: number): number {
    const { x, y, tiles } = this.occupancy;
    const { items } = this.nets.blocks;
    const { tileVisits } = this;
    const visit = ++this.visit;
    let left = x[items[start]];
    let bottom = y[items[start]];
    let right = left;
    let top = bottom;
    let tileCount = 1;
    tileVisits[tiles[items[start]]] = visit;
    // Which pin is outermost is a toss-up, so these take the least and the greatest without a branch.
    for (let index = start + 1; index < end; index++) {
      const block = items[index];
      const atX = x[block];
      const atY = y[block];
      left += (atX - left) & ((atX - left) >> 31);
      right -= (right - atX) & ((right - atX) >> 31);
      bottom += (atY - bottom) & ((atY - bottom) >> 31);
      top -= (top - atY) & ((top - atY) >> 31);
      tileCount += (tileVisits[tiles[block]] - visit) >>> 31;
      tileVisits[tiles[block]] = visit;
    }
    return this.wireCosts[(top - bottom) * this.span + right - left] + this.tileCost * tileCount;
  }

  private tieChange(block: number, toX: number, toY: number): number {
    const { x, y } = this.occupancy;
    const { delaysPs, span } = this;
    const { others, weights } = this.ties;
    let change = 0;
    for (let index = others.first[block]; index < others.first[block + 1]; index++) {
      const other = others.items[index];
      const after = delaysPs[distance(toY, y[other]) * span + distance(toX, x[other])];
      change += weights[index] * (after - delaysPs[distance(y[block], y[other]) * span + distance(x[block], x[other])]);
    }
    return change;
  }

  private beyondBox(net: number, x: number, y: number): number {
    const { boxes } = this;
    const at = 4 * net;
    return Math.max(0, boxes[at] - x, x - boxes[at + 1]) + Math.max(0, boxes[at + 2] - y, y - boxes[at + 3]);
  }

  /** 1 if a net has a block in a tile besides `block`, where `partner` is counted at its trial position. */
  private touches(net: number, tile: number, block: number, partner: number): number {
    const { members, counts, stride, tiles } = this.occupancy;
    for (let at = tile * stride, end = at + counts[tile]; at < end; at++) {
      const member = members[at];
      if (member !== block && member !== partner && this.isIn(net, member)) return 1;
    }
    return Number(partner >= 0 && tiles[partner] === tile && this.isIn(net, partner));
  }

  private isIn(net: number, block: number): boolean {
    const { sources } = this.occupancy;
    const at = 4 * block;
    return (
      block === net ||
      sources[at] === net ||
      sources[at + 1] === net ||
      sources[at + 2] === net ||
      sources[at + 3] === net
    );
  }
}

/** In place of a partner: a block moves alone, or with all of its tile. */
export const ALONE = -1;
export const WHOLE_TILES = -2;

function distance(a: number, b: number): number {
  const sign = (a - b) >> 31;
  return ((a - b) ^ sign) - sign;
}
