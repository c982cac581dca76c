/** Times every loop of a recording for given wire delays. */
import type { Architecture } from '../../fabric/architecture.js';
import { gateDelayIndex, timeNetwork } from '../../fabric/circuit.js';
import { PINS } from '../../fabric/element.js';
import type { Network } from '../../fabric/network.js';
import { CAPTURES, findLoops, type Loops, STARTS, STAYS_HOMEBOUND, STAYS_OUTBOUND } from './loops.js';
import type { Recording } from './recording.js';

export const UNREACHED = -1e9;

/**
 * The recording as a graph without cycles. An event is up to two nodes, one for each leg of a loop that it lies on,
 * and node 0 is where all loops start. Nodes are in order of time.
 */
export class LoopGraph {
  nodeCount = 1;
  /** The edges into node `n` are those from `firstEdge[n]` up to, but not including, `firstEdge[n + 1]`. */
  readonly firstEdge: Int32Array;
  readonly sources: Int32Array;
  /** By edge: twice its connection, plus the new state of the block that it reaches. */
  readonly arcs: Int32Array;
  /** The nodes at which loops end, and their blocks. */
  readonly ends: { readonly node: number; readonly block: number }[] = [];
  /** By node: the longest time from the start of a loop. */
  readonly arrivalsPs: Float32Array;
  /** By arc: its wire's delay and its gate's. */
  readonly arcPs: Float32Array;
  private readonly gatePs: Float32Array;
  private edgeCount = 0;

  constructor(network: Network, architecture: Architecture, recording: Recording) {
    const causeCount = recording.firstCause[recording.eventCount];
    this.firstEdge = new Int32Array(2 * recording.eventCount + 2);
    this.sources = new Int32Array(2 * causeCount + recording.eventCount);
    this.arcs = new Int32Array(this.sources.length);
    this.unroll(network, findLoops(network), recording);
    this.arrivalsPs = new Float32Array(this.nodeCount);
    const { gatePs } = timeNetwork(network, architecture);
    this.gatePs = new Float32Array(2 * PINS * network.blocks.length).map(
      (_, arc) => gatePs[gateDelayIndex(Math.floor(arc / (2 * PINS)), arc & 1, (arc >> 1) % PINS)],
    );
    this.arcPs = new Float32Array(this.gatePs.length);
  }

  /** `wirePs` is by connection. */
  time(wirePs: ArrayLike<number>): void {
    const { arcPs, arrivalsPs, firstEdge, sources, arcs, gatePs } = this;
    for (let arc = 0; arc < arcPs.length; arc++) arcPs[arc] = wirePs[arc >> 1] + gatePs[arc];
    for (let node = 1; node < this.nodeCount; node++) {
      let latestPs = 0;
      for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++) {
        const arrivalPs = arrivalsPs[sources[edge]] + arcPs[arcs[edge]];
        if (arrivalPs > latestPs) latestPs = arrivalPs;
      }
      arrivalsPs[node] = latestPs;
    }
  }

  /** By the block that they end at: the mean time of the loops, and how many were seen. */
  meanLoops(): Map<number, { meanPs: number; count: number }> {
    const loops = new Map<number, { meanPs: number; count: number }>();
    for (const { node, block } of this.ends) {
      const loop = loops.get(block) ?? { meanPs: 0, count: 0 };
      loop.meanPs += (this.arrivalsPs[node] - loop.meanPs) / ++loop.count;
      loops.set(block, loop);
    }
    return loops;
  }

  private unroll({ blocks }: Network, { steps, ends }: Loops, recording: Recording): void {
    const { transitions, firstCause, causes } = recording;
    const outbound = new Int32Array(recording.eventCount);
    const homebound = new Int32Array(recording.eventCount);
    for (let event = 0; event < recording.eventCount; event++) {
      const block = transitions[event] >> 1;
      const firstArc = 2 * PINS * block + (transitions[event] & 1);
      const [start, end] = [firstCause[event], firstCause[event + 1]];
      if (start === end && steps[block * PINS] === STARTS && blocks[block].kind === 'inputPad')
        this.addEdge(0, firstArc);
      for (let index = start; index < end; index++) {
        const [cause, pin] = [causes[index] >> 2, causes[index] & 3];
        const step = steps[block * PINS + pin];
        if (step & STARTS) this.addEdge(0, firstArc + 2 * pin);
        if (step & STAYS_OUTBOUND && outbound[cause]) this.addEdge(outbound[cause], firstArc + 2 * pin);
      }
      outbound[event] = this.closeNode();
      for (let index = start; index < end; index++) {
        const [cause, pin] = [causes[index] >> 2, causes[index] & 3];
        const step = steps[block * PINS + pin];
        if (step & CAPTURES && outbound[cause]) this.addEdge(outbound[cause], firstArc + 2 * pin);
        if (step & STAYS_HOMEBOUND && homebound[cause]) this.addEdge(homebound[cause], firstArc + 2 * pin);
      }
      homebound[event] = this.closeNode();
      if (ends[block] && homebound[event]) this.ends.push({ node: homebound[event], block });
    }
  }

  private addEdge(source: number, arc: number): void {
    this.sources[this.edgeCount] = source;
    this.arcs[this.edgeCount++] = arc;
  }

  /** Makes a node of the edges added since the last one, or returns 0 if there are none. */
  private closeNode(): number {
    if (this.edgeCount === this.firstEdge[this.nodeCount]) return 0;
    this.firstEdge[++this.nodeCount] = this.edgeCount;
    return this.nodeCount - 1;
  }
}
