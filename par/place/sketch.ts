/**
 * Analytic placement of single elements, before any are packed: nets pull them together, and an ever stronger field
 * pushes them apart until they cover the device evenly. It follows ePlace (Lu et al., 2015), but a net is a star of
 * smoothed distances, since every tile that a net touches costs wire and not only the outermost.
 */
import { typicalWire } from '../../fabric/architecture.js';
import type { Grid } from '../../fabric/grid.js';
import { isPad, listAt, type Network } from '../../fabric/network.js';
import type { Random } from '../../netlist/random.js';
import { between, type Confinement, clamp, type Positions } from './bounds.js';
import { DensityField } from './field.js';
import { type Nets, netsOf, type Ties, tiesOf } from './nets.js';
import { spreadOnRing } from './ring.js';

const settings = {
  steps: 280,
  maxBins: 64,
  momentum: 0.96,
  /** How stiff a block's nets are taken to be. Less makes longer steps, and much less makes them overshoot. */
  caution: 0.6,
  /** The field's strength at the first step and the last. The first is divided by the device's area. */
  firstStrength: 1,
  lastStrength: 8,
  /** Below this many tiles a net pulls like a spring, and above it evenly. It starts as a share of the device. */
  firstSoftness: 0.2,
  lastSoftness: 0.7,
  /** Pads move to the edge once the overflow is below this; earlier, they would tear words apart. */
  padOverflow: 0.6,
  stepsPerPadMove: 8,
};

export class Sketch implements Positions {
  readonly x: Float64Array;
  readonly y: Float64Array;
  private stepsDone = 0;
  private padsAtEdge = false;
  private nets: Nets;
  private ties: Ties;
  private readonly elements: Int32Array;
  private readonly pads: number[];
  private readonly field: DensityField;
  private readonly speedX: Float64Array;
  private readonly speedY: Float64Array;
  /** By block: the nets' pull, and how fast it grows with distance. */
  private readonly pullX: Float64Array;
  private readonly pullY: Float64Array;
  private readonly stiffness: Float64Array;

  constructor(
    { blocks }: Network,
    private readonly grid: Grid,
    private readonly confinement: Confinement,
    random: Random,
  ) {
    const nearCentre = (): number => (grid.size + 1) / 2 + (random.fraction() - 0.5) * 0.1 * grid.size;
    this.x = Float64Array.from(blocks, nearCentre);
    this.y = Float64Array.from(blocks, nearCentre);
    [this.speedX, this.speedY, this.pullX, this.pullY, this.stiffness] = [0, 0, 0, 0, 0].map(
      () => new Float64Array(blocks.length),
    );
    this.elements = Int32Array.from([...blocks.keys()].filter((block) => !isPad(blocks[block])));
    this.pads = [...blocks.keys()].filter((block) => isPad(blocks[block]));
    this.field = new DensityField(clamp(grid.size, 2, settings.maxBins));
    this.nets = netsOf(blocks);
    this.ties = tiesOf(blocks);
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.stepsDone / settings.steps;
  }

  rewire({ blocks }: Network): void {
    this.nets = netsOf(blocks);
  }

  tie(ties: Ties): void {
    this.ties = ties;
  }

  /** Takes steps until the given progress. */
  advance(progress: number): void {
    const { size } = this.grid;
    for (; this.progress < progress; this.stepsDone++) {
      const softness = between([Math.max(settings.firstSoftness * size, 1), settings.lastSoftness], this.progress);
      this.padsAtEdge ||= this.stepsDone > 0 && this.field.overflow < settings.padOverflow;
      if (!this.padsAtEdge || this.stepsDone % settings.stepsPerPadMove === 0) this.movePads();
      this.pullByNets(softness);
      this.pullByTies(softness);
      this.moveElements(between([settings.firstStrength / size ** 2, settings.lastStrength], this.progress));
    }
    if (progress < 1) return;
    this.padsAtEdge = true;
    this.movePads();
  }

  private pullByNets(softness: number): void {
    const { x, y, pullX, pullY, stiffness } = this;
    const { first, items } = this.nets.blocks;
    for (const array of [pullX, pullY, stiffness]) array.fill(0);
    for (let net = 0; net < x.length; net++) {
      const [start, end] = [first[net], first[net + 1]];
      if (start === end) continue;
      const share = 1 / (end - start);
      let centreX = 0;
      let centreY = 0;
      for (let index = start; index < end; index++) {
        centreX += x[items[index]];
        centreY += y[items[index]];
      }
      centreX *= share;
      centreY *= share;
      // This makes the star about as long as a tree through the same pins.
      const weight = Math.sqrt(2 * share);
      let sumX = 0;
      let sumY = 0;
      for (let index = start; index < end; index++) {
        const block = items[index];
        const dx = centreX - x[block];
        const dy = centreY - y[block];
        const springX = weight / (Math.abs(dx) + softness);
        const springY = weight / (Math.abs(dy) + softness);
        pullX[block] += springX * dx;
        pullY[block] += springY * dy;
        stiffness[block] += springX + springY;
        sumX += springX * dx;
        sumY += springY * dy;
      }
      // The centre moves with its pins, so a net as a whole pulls nowhere.
      for (let index = start; index < end; index++) {
        pullX[items[index]] -= sumX * share;
        pullY[items[index]] -= sumY * share;
      }
    }
  }

  private pullByTies(softness: number): void {
    const { x, y, pullX, pullY, stiffness } = this;
    const { others, weights } = this.ties;
    const wire = typicalWire(this.grid.architecture);
    const psPerTile = wire.delayPs / wire.length;
    for (let block = 0; block < x.length; block++) {
      for (let index = others.first[block]; index < others.first[block + 1]; index++) {
        const dx = x[others.items[index]] - x[block];
        const dy = y[others.items[index]] - y[block];
        const springX = (weights[index] * psPerTile) / (Math.abs(dx) + 2 * softness);
        const springY = (weights[index] * psPerTile) / (Math.abs(dy) + 2 * softness);
        pullX[block] += springX * dx;
        pullY[block] += springY * dy;
        stiffness[block] += 2 * (springX + springY);
      }
    }
  }

  private moveElements(strength: number): void {
    const { x, y, speedX, speedY, field, elements, confinement } = this;
    const { size } = this.grid;
    const binsPerTile = field.bins / size;
    const lastBin = field.bins - 1.001;
    const toBins = (tiles: number): number => clamp((tiles - 0.5) * binsPerTile - 0.5, 0, lastBin);
    const charge = field.density.length / elements.length;
    field.density.fill(0);
    for (let index = 0; index < elements.length; index++) {
      field.deposit(toBins(x[elements[index]]), toBins(y[elements[index]]), charge);
    }
    field.solve();
    for (let index = 0; index < elements.length; index++) {
      const block = elements[index];
      const binX = toBins(x[block]);
      const binY = toBins(y[block]);
      // Dividing by the stiffness keeps every step stable, however heavy a block's nets or dense its bin.
      const step =
        1 / (settings.caution * this.stiffness[block] + strength * (1 + field.sample(field.density, binX, binY)));
      const push = strength / binsPerTile;
      speedX[block] =
        settings.momentum * speedX[block] + step * (this.pullX[block] + push * field.sample(field.pushX, binX, binY));
      speedY[block] =
        settings.momentum * speedY[block] + step * (this.pullY[block] + push * field.sample(field.pushY, binX, binY));
      const bounds = confinement[block];
      x[block] = clamp(x[block] + speedX[block], (bounds?.left ?? 1) - 0.3, (bounds?.right ?? size) + 0.3);
      y[block] = clamp(y[block] + speedY[block], (bounds?.bottom ?? 1) - 0.3, (bounds?.top ?? size) + 0.3);
    }
  }

  private movePads(): void {
    const { x, y, grid, pads } = this;
    const wanted = pads.map((pad) => this.centreOfNeighbours(pad));
    const tiles = this.padsAtEdge ? spreadOnRing(grid, wanted) : undefined;
    pads.forEach((pad, index) => {
      const pinned = this.confinement[pad];
      x[pad] = pinned?.left ?? (tiles ? grid.x(tiles[index]) : wanted[index].x);
      y[pad] = pinned?.bottom ?? (tiles ? grid.y(tiles[index]) : wanted[index].y);
    });
  }

  private centreOfNeighbours(pad: number): { x: number; y: number } {
    const { blocks, memberships } = this.nets;
    const centre = { x: 0, y: 0 };
    let count = 0;
    for (let index = memberships.first[pad]; index < memberships.first[pad + 1]; index++) {
      for (const block of listAt(blocks, memberships.items[index])) {
        if (block === pad) continue;
        centre.x += this.x[block];
        centre.y += this.y[block];
        count++;
      }
    }
    return count === 0 ? { x: this.x[pad], y: this.y[pad] } : { x: centre.x / count, y: centre.y / count };
  }
}
