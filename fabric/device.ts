import type { Architecture } from './architecture.js';
import { addressOf, PINS, type Program, tableSets, tableWhere } from './element.js';
import { Grid } from './grid.js';
import { type Multiplexer, readBit, selectBitCount, setBit } from './multiplexer.js';
import { buildRoutingGraph, type RoutingGraph } from './routing-graph.js';

export const MAX_DEVICE_SIZE = 254;
const MAX_SWITCHES = 80_000_000;

/** An element's bits begin with `Dp(1)` to `Dp(14)`; these follow, and then the multiplexer of each pin. */
export const RESET_VALUE_BIT = 14;
export const INVERT_BIT = 15;
export const USE_RESET_BIT = 16;
const PROGRAM_BITS = 17;

export interface DeviceShape {
  readonly architecture: Architecture;
  /** Logic tiles along each side. */
  readonly size: number;
  readonly channelWidth: number;
}

/** Tells from a shape alone, before any memory is spent on it, whether a device is small enough to build. */
export function isWithinLimits({ architecture, size, channelWidth }: DeviceShape): boolean {
  const { cluster, routing } = architecture;
  const perTrack =
    4 +
    2 / routing.wireLength +
    cluster.inputs * routing.inputFlexibility +
    cluster.elements * routing.outputFlexibility;
  return size <= MAX_DEVICE_SIZE && size ** 2 * channelWidth * perTrack <= MAX_SWITCHES;
}

/** No device of this shape has fewer configuration bits. */
export function leastBitCount({ architecture, size, channelWidth }: DeviceShape): number {
  const { cluster, routing } = architecture;
  return size ** 2 * (cluster.elements * PROGRAM_BITS + (2 * channelWidth) / routing.wireLength);
}

/** A chip: its grid, its wires, and where each configuration bit is. Tiles' bits come first, then the routing's. */
export class Device implements DeviceShape {
  readonly architecture: Architecture;
  readonly size: number;
  readonly channelWidth: number;
  readonly grid: Grid;
  readonly graph: RoutingGraph;
  readonly bitCount: number;
  /** A pin chooses among its cluster's input pins and then its elements' outputs. */
  readonly crossbarInputs: number;
  readonly bitsPerElement: number;
  private readonly firstTileBit: Int32Array;
  private readonly firstNodeBit: Int32Array;

  constructor({ architecture, size, channelWidth }: DeviceShape) {
    this.architecture = architecture;
    this.size = size;
    this.channelWidth = channelWidth;
    this.grid = new Grid(architecture, size);
    this.graph = buildRoutingGraph(this.grid, channelWidth);
    this.crossbarInputs = architecture.cluster.inputs + architecture.cluster.elements;
    this.bitsPerElement = PROGRAM_BITS + PINS * selectBitCount(this.crossbarInputs);

    let bitCount = 0;
    const allot = (bits: number): number => {
      bitCount += bits;
      return bitCount - bits;
    };
    const { first } = this.graph.inputs;
    this.firstTileBit = new Int32Array(this.grid.tileCount).map((_, tile) => allot(this.tileBitCount(tile)));
    this.firstNodeBit = first.subarray(1).map((end, node) => allot(selectBitCount(end - first[node])));
    this.bitCount = bitCount;
  }

  blankBits(): Uint8Array {
    return new Uint8Array(Math.ceil(this.bitCount / 8));
  }

  firstElementBit(site: number): number {
    return this.firstTileBit[this.grid.tileOf(site)] + this.grid.slotOf(site) * this.bitsPerElement;
  }

  /** The bit that switches a cluster's mutex on, where the architecture has one. */
  mutexBit(tile: number): number {
    return this.firstTileBit[tile] + this.architecture.cluster.elements * this.bitsPerElement;
  }

  /** The bit that makes a pad an output. */
  padOutputBit(site: number): number {
    return this.firstTileBit[this.grid.tileOf(site)] + this.grid.slotOf(site);
  }

  crossbar(site: number, pin: number): Multiplexer {
    const inputs = this.crossbarInputs;
    return { firstBit: this.firstElementBit(site) + PROGRAM_BITS + pin * selectBitCount(inputs), inputs };
  }

  multiplexer(node: number): Multiplexer {
    const { first } = this.graph.inputs;
    return { firstBit: this.firstNodeBit[node], inputs: first[node + 1] - first[node] };
  }

  readProgram(bits: Uint8Array, site: number): Program {
    const isSet = (offset: number): boolean => readBit(bits, this.firstElementBit(site) + offset) === 1;
    const program = { table: tableWhere((pins) => isSet(addressOf(pins) - 1)), inverted: isSet(INVERT_BIT) };
    return isSet(USE_RESET_BIT) ? { ...program, resetState: isSet(RESET_VALUE_BIT) ? 1 : 0 } : program;
  }

  writeProgram(bits: Uint8Array, site: number, { table, inverted, resetState }: Program): void {
    const firstBit = this.firstElementBit(site);
    for (let pins = 1; pins < 15; pins++) if (tableSets(table, pins)) setBit(bits, firstBit + addressOf(pins) - 1);
    if (resetState === 1) setBit(bits, firstBit + RESET_VALUE_BIT);
    if (inverted) setBit(bits, firstBit + INVERT_BIT);
    if (resetState !== undefined) setBit(bits, firstBit + USE_RESET_BIT);
  }

  private tileBitCount(tile: number): number {
    const { elements, mutexes } = this.architecture.cluster;
    return this.grid.kindOf(tile) === 'logic' ? elements * this.bitsPerElement + mutexes : this.grid.slots(tile);
  }
}
