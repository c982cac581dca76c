/**
 * The device's wires and pins, and the multiplexer that drives each. A bitstream's bits mean what this file says, so
 * any change to the order of nodes or of their inputs is a new format version.
 *
 * Switch block (x, y) is at the upper right corner of tile (x, y). Wires run one way between switch blocks, staggered
 * so that an equal share starts at each. They turn by Wilton's pattern at every block that they reach, and go straight
 * on only where they end.
 */
import type { Grid } from './grid.js';
import { gatherLists, type Lists } from './network.js';

export const EAST = 0;
export const WEST = 1;
export const NORTH = 2;
export const SOUTH = 3;
export const INPUT_PIN = 4;
export const OUTPUT_PIN = 5;

/** By a wire's heading. */
export const STEP_X = [1, -1, 0, 0] as const;
export const STEP_Y = [0, 0, 1, -1] as const;

interface Nodes {
  readonly nodeCount: number;
  /** Wires come first, then each tile's input pins and output pins. */
  readonly wireCount: number;
  /** A wire's heading, `INPUT_PIN` or `OUTPUT_PIN`. */
  readonly kind: Uint8Array;
  /** The switch block where a wire starts, or a pin's tile. */
  readonly x: Int16Array;
  readonly y: Int16Array;
  /** Tiles that a wire spans; 0 for a pin. */
  readonly length: Uint8Array;
  /** A wire's lane among the tracks that run its way, or a pin's number. */
  readonly index: Uint8Array;
  readonly delayPs: Uint16Array;
  /** By tile. */
  readonly firstInputPin: Int32Array;
  readonly firstOutputPin: Int32Array;
}

export interface RoutingGraph extends Nodes {
  /** The nodes that each node's multiplexer chooses from. An output pin has none. */
  readonly inputs: Lists;
}

/** Wilton's permutation for a wire that comes in heading one way and leaves heading another, before wrapping. */
const TURNS: readonly (readonly (((track: number) => number) | undefined)[])[] = [
  [(track) => track, undefined, (track) => -track, (track) => track - 1],
  [undefined, (track) => track, (track) => track - 1, (track) => -2 - track],
  [(track) => -2 - track, (track) => track + 1, (track) => track, undefined],
  [(track) => track + 1, (track) => -track, undefined, (track) => track],
];

/** The side of its tile that a pin is on, as the heading that leads out of the tile there. */
export function pinSide(grid: Grid, tile: number, pin: number): number {
  if (grid.kindOf(tile) === 'logic') return [NORTH, EAST, SOUTH, WEST][pin % 4];
  if (grid.x(tile) === 0) return EAST;
  if (grid.y(tile) === 0) return NORTH;
  return grid.x(tile) > grid.size ? WEST : SOUTH;
}

export function buildRoutingGraph(grid: Grid, channelWidth: number): RoutingGraph {
  const builder = new GraphBuilder(grid, channelWidth / 2);
  return { ...builder.nodes, inputs: gatherLists(builder.nodes.nodeCount, (connect) => builder.connectAll(connect)) };
}

/** As FASM names it: `X3Y4.E12` is the eastward wire in lane 12 from switch block (3, 4); `I5` and `O2` are pins. */
export function nodeName(graph: RoutingGraph, node: number): string {
  return `X${graph.x[node]}Y${graph.y[node]}.${'EWNSIO'[graph.kind[node]]}${graph.index[node]}`;
}

type Connect = (node: number, input: number) => void;

class GraphBuilder {
  readonly nodes: Nodes;
  /** The wire that leaves each switch block in each heading and lane, whether it starts there or passes through. */
  private readonly leaving: Int32Array;

  constructor(
    private readonly grid: Grid,
    private readonly lanes: number,
  ) {
    let wireCount = 0;
    this.forEachWire(() => wireCount++);
    this.nodes = allocateNodes(grid, wireCount);
    this.leaving = new Int32Array((grid.size + 1) ** 2 * 4 * lanes);
    this.addWires();
    this.addPins();
  }

  connectAll(connect: Connect): void {
    const { grid } = this;
    for (let y = 0; y <= grid.size; y++) for (let x = 0; x <= grid.size; x++) this.connectSwitchBlock(x, y, connect);
    for (let tile = 0; tile < grid.tileCount; tile++) {
      for (let pin = 0; pin < grid.inputPins(tile); pin++) this.connectInputPin(tile, pin, connect);
      for (let pin = 0; pin < grid.slots(tile); pin++) this.connectOutputPin(tile, pin, connect);
    }
  }

  private forEachWire(visit: (x: number, y: number, heading: number, lane: number) => void): void {
    const { size } = this.grid;
    for (let y = 0; y <= size; y++) {
      for (let x = 0; x <= size; x++) {
        for (let heading = EAST; heading <= SOUTH; heading++) {
          if (!this.hasBlock(x + STEP_X[heading], y + STEP_Y[heading])) continue;
          for (let lane = 0; lane < this.lanes; lane++)
            if (this.breaks(x, y, heading, lane)) visit(x, y, heading, lane);
        }
      }
    }
  }

  private addWires(): void {
    const { nodes } = this;
    const { wire, shortWire } = this.grid.architecture.delaysPs;
    let node = 0;
    this.forEachWire((x, y, heading, lane) => {
      let length = 0;
      do {
        this.leaving[this.laneZero(x + length * STEP_X[heading], y + length * STEP_Y[heading], heading) + lane] = node;
        length++;
      } while (!this.breaks(x + length * STEP_X[heading], y + length * STEP_Y[heading], heading, lane));
      nodes.length[node] = length;
      this.describe(node++, heading, x, y, lane, length === 1 ? shortWire : wire);
    });
  }

  private addPins(): void {
    const { grid, nodes } = this;
    let node = nodes.wireCount;
    for (let tile = 0; tile < grid.tileCount; tile++) {
      const [x, y] = [grid.x(tile), grid.y(tile)];
      nodes.firstInputPin[tile] = node;
      for (let pin = 0; pin < grid.inputPins(tile); pin++) {
        this.describe(node++, INPUT_PIN, x, y, pin, grid.architecture.delaysPs.trackToPin);
      }
      nodes.firstOutputPin[tile] = node;
      for (let pin = 0; pin < grid.slots(tile); pin++) this.describe(node++, OUTPUT_PIN, x, y, pin, 0);
    }
  }

  private describe(node: number, kind: number, x: number, y: number, index: number, delayPs: number): void {
    const { nodes } = this;
    nodes.kind[node] = kind;
    nodes.x[node] = x;
    nodes.y[node] = y;
    nodes.index[node] = index;
    nodes.delayPs[node] = delayPs;
  }

  private connectSwitchBlock(x: number, y: number, connect: Connect): void {
    const starting = [EAST, WEST, NORTH, SOUTH].map((heading) => this.starting(x, y, heading));
    for (let from = EAST; from <= SOUTH; from++) {
      const [lastX, lastY] = [x - STEP_X[from], y - STEP_Y[from]];
      if (!this.hasBlock(lastX, lastY)) continue;
      const ending = this.wiresWhere(lastX, lastY, from, (lane) => this.breaks(x, y, from, lane));
      const all = ending.concat(this.wiresWhere(lastX, lastY, from, (lane) => !this.breaks(x, y, from, lane)));
      starting.forEach((outgoing, to) => {
        const turn = TURNS[from][to];
        if (!turn || outgoing.length === 0) return;
        const incoming = from === to ? ending : all;
        for (let track = 0; track < incoming.length; track++) {
          connect(outgoing[wrap(turn(track), outgoing.length)], incoming[track]);
        }
      });
    }
  }

  /** The pins on one side read interleaved lanes, so that together they cover the channel. */
  private connectInputPin(tile: number, pin: number, connect: Connect): void {
    const { grid, lanes } = this;
    const reach = this.reach(grid.architecture.routing.inputFlexibility);
    const [rank, neighbours] = this.rankOnSide(tile, pin, grid.inputPins(tile));
    for (const [x, y, heading] of this.channelBeside(tile, pin)) {
      for (let step = 0; step < reach; step++) {
        const lane = Math.floor(((step * neighbours + rank) * lanes) / (reach * neighbours)) + x + 2 * y + heading;
        connect(this.nodes.firstInputPin[tile] + pin, this.leaving[this.laneZero(x, y, heading) + (lane % lanes)]);
      }
    }
  }

  /** A one-way wire can be driven only where it starts. The tiles on the two sides of a channel begin half apart. */
  private connectOutputPin(tile: number, pin: number, connect: Connect): void {
    const { grid } = this;
    const [rank] = this.rankOnSide(tile, pin, grid.slots(tile));
    const facesBack = [WEST, SOUTH].includes(pinSide(grid, tile, pin));
    for (const [x, y, heading] of this.channelBeside(tile, pin)) {
      const wires = this.starting(x, y, heading);
      const reach = Math.min(this.reach(grid.architecture.routing.outputFlexibility), wires.length);
      const start = rank * reach + (facesBack ? wires.length >> 1 : 0);
      for (let step = 0; step < reach; step++) {
        connect(wires[(start + step) % wires.length], this.nodes.firstOutputPin[tile] + pin);
      }
    }
  }

  /** How many wires of each heading a pin reaches. */
  private reach(flexibility: number): number {
    return Math.max(1, Math.round(flexibility * this.lanes));
  }

  /** Which of the pins on its side a pin is, and how many are there. */
  private rankOnSide(tile: number, pin: number, pins: number): [number, number] {
    return this.grid.kindOf(tile) === 'logic' ? [pin >> 2, Math.ceil((pins - (pin % 4)) / 4)] : [pin, pins];
  }

  /** The two ways along the channel at a pin, each as the switch block that it leaves and its heading. */
  private channelBeside(tile: number, pin: number): [number, number, number][] {
    const side = pinSide(this.grid, tile, pin);
    const x = this.grid.x(tile) - (side === WEST ? 1 : 0);
    const y = this.grid.y(tile) - (side === SOUTH ? 1 : 0);
    const forward = side === NORTH || side === SOUTH ? EAST : NORTH;
    return [
      [x - STEP_X[forward], y - STEP_Y[forward], forward],
      [x, y, forward + 1],
    ];
  }

  private starting(x: number, y: number, heading: number): number[] {
    if (!this.hasBlock(x + STEP_X[heading], y + STEP_Y[heading])) return [];
    return this.wiresWhere(x, y, heading, (lane) => this.breaks(x, y, heading, lane));
  }

  private wiresWhere(x: number, y: number, heading: number, wanted: (lane: number) => boolean): number[] {
    const wires: number[] = [];
    const laneZero = this.laneZero(x, y, heading);
    for (let lane = 0; lane < this.lanes; lane++) if (wanted(lane)) wires.push(this.leaving[laneZero + lane]);
    return wires;
  }

  /** Whether one wire of a lane ends at a switch block, and the next begins. */
  private breaks(x: number, y: number, heading: number, lane: number): boolean {
    const along = heading <= WEST ? x : y;
    return along === 0 || along === this.grid.size || (x + y + lane) % this.grid.architecture.routing.wireLength === 0;
  }

  private hasBlock(x: number, y: number): boolean {
    return x >= 0 && y >= 0 && x <= this.grid.size && y <= this.grid.size;
  }

  private laneZero(x: number, y: number, heading: number): number {
    return ((y * (this.grid.size + 1) + x) * 4 + heading) * this.lanes;
  }
}

function allocateNodes(grid: Grid, wireCount: number): Nodes {
  let nodeCount = wireCount;
  for (let tile = 0; tile < grid.tileCount; tile++) nodeCount += grid.inputPins(tile) + grid.slots(tile);
  return {
    nodeCount,
    wireCount,
    kind: new Uint8Array(nodeCount),
    x: new Int16Array(nodeCount),
    y: new Int16Array(nodeCount),
    length: new Uint8Array(nodeCount),
    index: new Uint8Array(nodeCount),
    delayPs: new Uint16Array(nodeCount),
    firstInputPin: new Int32Array(grid.tileCount),
    firstOutputPin: new Int32Array(grid.tileCount),
  };
}

function wrap(value: number, count: number): number {
  return ((value % count) + count) % count;
}
