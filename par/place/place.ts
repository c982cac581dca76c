import type { Architecture } from '../../fabric/architecture.js';
import { MAX_DEVICE_SIZE } from '../../fabric/device.js';
import { Grid } from '../../fabric/grid.js';
import { isPad, type Network, netName } from '../../fabric/network.js';
import { DesignError } from '../../netlist/errors.js';
import { Random } from '../../netlist/random.js';
import { plural, quoteList } from '../../netlist/wording.js';
import { type Constraints, confine } from '../constraints.js';
import { findCompletionTrees, regroup } from '../cycle/completion.js';
import { record } from '../cycle/recording.js';
import { LoopGraph } from '../cycle/timing.js';
import { CycleWeights } from '../cycle/weights.js';
import { knob } from '../knob.js';
import { Annealer } from './anneal.js';
import { type Confinement, clamp, type Positions } from './bounds.js';
import { estimateDelays } from './estimate.js';
import { tiesOf } from './nets.js';
import type { Occupancy } from './occupancy.js';
import { pack } from './pack.js';
import { Sketch } from './sketch.js';

const settings = {
  /** The sketch is timed again after each of this many rounds. */
  sketchRounds: knob('sketchRounds', 40),
  firstTimedRound: knob('firstTimed', 12),
  regroupRounds: [knob('r1', 20), knob('r2', 32), 40],
  temperatures: knob('temperatures', 30),
  /** In tiles of wire. */
  firstTemperature: knob('t0', 1.6),
  lastTemperature: knob('t1', 0.25),
  /** Moves for each block, in all. Small designs get more, since they cost little. */
  leastMoves: knob('moves', 400),
  mostMoves: knob('mostMoves', 3000),
  moveBudget: knob('moveBudget', 3e6),
};

export interface Placement {
  /** Its completion trees may be grouped anew. */
  readonly network: Network;
  readonly grid: Grid;
  /** By block. The elements that share a tile are a cluster. */
  readonly tiles: Int32Array;
}

export interface PlaceOptions {
  readonly architecture: Architecture;
  readonly objective: 'cycle' | 'wire';
  readonly seed: number;
  readonly constraints?: Constraints;
  /** `positions` goes on changing. */
  readonly onStep?: (stage: 'pack' | 'place', fraction: number, grid: Grid, positions: Positions) => void;
}

/** Packs and places. The same seed gives the same placement. `timing` is there when the objective is the cycle. */
export function place(network: Network, options: PlaceOptions): { placement: Placement; timing?: CycleWeights } {
  return new Placer(network, options).place();
}

class Placer {
  private readonly random: Random;
  private grid: Grid;
  private confinement: Confinement;
  private timing?: CycleWeights;

  constructor(
    private network: Network,
    private readonly options: PlaceOptions,
  ) {
    this.random = new Random(options.seed);
    this.grid = this.gridOf(options.constraints?.size ?? leastSize(network, options.architecture));
    this.confinement = confine(network, this.grid, options.constraints);
  }

  place(): { placement: Placement; timing?: CycleWeights } {
    const occupancy = this.pack(this.sketch());
    this.anneal(occupancy);
    return { placement: { network: this.network, grid: this.grid, tiles: occupancy.tiles }, timing: this.timing };
  }

  private sketch(): Sketch {
    const { objective, onStep } = this.options;
    const sketch = new Sketch(this.network, this.grid, this.confinement, this.random);
    const trees = objective === 'cycle' ? findCompletionTrees(this.network) : [];
    for (let round = 1; round <= settings.sketchRounds; round++) {
      sketch.advance(round / settings.sketchRounds);
      onStep?.('place', sketch.progress / 3, this.grid, sketch);
      if (objective === 'wire' || round < settings.firstTimedRound) continue;
      const regroups = trees.length > 0 && settings.regroupRounds.includes(round);
      if (regroups) {
        const { network, centres } = regroup(this.network, trees, sketch);
        for (const [gate, { x, y }] of centres) if (!this.confinement[gate]) [sketch.x[gate], sketch.y[gate]] = [x, y];
        this.network = network;
        sketch.rewire(network);
      }
      if (regroups || !this.timing) this.recordLoops();
      sketch.tie(this.retime(sketch));
    }
    return sketch;
  }

  /** Grows the device until the clusters' input pins let everything in. */
  private pack(sketch: Sketch): Occupancy {
    const { blocks } = this.network;
    const sketchSize = this.grid.size;
    for (;;) {
      const stretch = (along: Float64Array): Float64Array =>
        along.map((at) => 0.5 + ((at - 0.5) * this.grid.size) / sketchSize);
      this.options.onStep?.('pack', 0, this.grid, sketch);
      const { occupancy, homeless } = pack(
        blocks,
        this.grid,
        { x: stretch(sketch.x), y: stretch(sketch.y) },
        this.confinement,
      );
      if (homeless.length === 0) return occupancy;
      if (this.confinement[homeless[0]] || this.options.constraints?.size) throw this.noRoom(homeless);
      this.grid = this.gridOf(
        Math.max(this.grid.size + 1, Math.floor(this.grid.size * Math.sqrt(1 + homeless.length / blocks.length / 2))),
      );
      this.confinement = confine(this.network, this.grid, this.options.constraints);
    }
  }

  private anneal(occupancy: Occupancy): void {
    const { firstTemperature, lastTemperature, temperatures } = settings;
    const annealer = new Annealer(this.network, occupancy, this.confinement, this.random);
    const moves =
      clamp(settings.moveBudget / occupancy.tiles.length, settings.leastMoves, settings.mostMoves) / temperatures;
    if (knob('log', 0)) console.error('packed', annealer.cost.wire, this.timing?.cycleTimePs);
    for (let step = 0; step <= temperatures; step++) {
      if (this.timing) annealer.tie(this.retime(occupancy));
      const cooled = firstTemperature * (lastTemperature / firstTemperature) ** (step / (temperatures - 1));
      annealer.sweep(step === temperatures ? 1e-3 : cooled, moves);
      this.options.onStep?.('place', (1 + (2 * step) / temperatures) / 3, this.grid, occupancy);
      if (knob('log', 0) > 1) console.error(step, annealer.cost.wire, this.timing?.cycleTimePs);
    }
    if (this.timing) this.retime(occupancy);
    if (knob('log', 0)) console.error('annealed', annealer.cost.wire, this.timing?.cycleTimePs);
  }

  private recordLoops(): void {
    const { architecture, seed } = this.options;
    const graph = new LoopGraph(this.network, architecture, record(this.network, architecture, seed));
    this.timing ??= new CycleWeights(graph, this.network.blocks.length);
    this.timing.graph = graph;
  }

  private retime(positions: Positions): ReturnType<typeof tiesOf> {
    this.timing?.update(estimateDelays(this.network.blocks, positions, this.options.architecture));
    return tiesOf(this.network.blocks, this.timing?.weights);
  }

  private gridOf(size: number): Grid {
    if (size <= MAX_DEVICE_SIZE) return new Grid(this.options.architecture, size);
    throw new DesignError(
      `the design does not fit: it needs ${size} by ${size} tiles, and the largest device has ${MAX_DEVICE_SIZE} a side`,
    );
  }

  private noRoom(homeless: readonly number[]): DesignError {
    const { size, architecture } = this.grid;
    const bounds = this.confinement[homeless[0]];
    const where = bounds
      ? `from X${bounds.left}Y${bounds.bottom} to X${bounds.right}Y${bounds.top}`
      : `on ${size} by ${size} tiles`;
    const alike = homeless.filter((block) => JSON.stringify(this.confinement[block]) === JSON.stringify(bounds));
    return new DesignError(
      `the design does not fit: there is no room ${where} for ${quoteList(alike.map((block) => netName(this.network, block)))}. ` +
        `A cluster holds ${plural(architecture.cluster.elements, 'element')} with ${architecture.cluster.inputs} inputs in all, ` +
        `and an edge tile ${plural(architecture.padsPerTile, 'pad')}. Loosen the constraints`,
    );
  }
}

function leastSize({ blocks }: Network, { cluster, padsPerTile, name }: Architecture): number {
  const pads = blocks.filter(isPad).length;
  const mutexes = blocks.filter(({ kind }) => kind === 'mutex').length / 2;
  if (mutexes > 0 && cluster.mutexes === 0) {
    throw new DesignError(
      `the design does not fit: it has a mutex, and architecture "${name}" has none. Set "cluster.mutexes" to 1`,
    );
  }
  const clusters = Math.max(1, mutexes, (blocks.length - pads) / cluster.elements);
  return Math.ceil(Math.max(Math.sqrt(clusters), pads / (4 * padsPerTile)));
}
