/**
 * What a picosecond on each connection is worth. A loop's time is the greatest of its paths' times; taken softly, as
 * a log-sum-exp, it has a gradient, which shares the loop's weight among its connections by how often each arrives
 * last. Loops in turn gain weight while they are the slowest and lose it while they are not, as Lagrange multipliers.
 */
import { knob } from '../knob.js';
import type { LoopGraph } from './timing.js';

const settings = {
  /** The weight that all loops share, in tiles of wire a picosecond, for each block of the design. */
  budget: knob('budget', 0.004),
  /** Paths within about this share of a loop's time of the slowest share its weight. */
  softness: knob('softness', 0.04),
  /** How fast a loop loses weight for each share of its time that it is quicker than the slowest. */
  loopRate: knob('loopRate', 3),
  /** No loop is left with less than this share of the heaviest's weight. */
  loopFloor: knob('loopFloor', 0.003),
  /** The share of each update that is new. */
  blend: knob('blend', 0.25),
};

export class CycleWeights {
  /** By connection. */
  readonly weights: Float32Array;
  /** Twice the mean time of the slowest loop, at the last update. */
  cycleTimePs = 0;
  /** By the block that loops end at. */
  private readonly importance = new Map<number, number>();
  private forward = new Float64Array(0);
  private backward = new Float64Array(0);
  private readonly factors: Float64Array;
  private readonly flows: Float64Array;

  constructor(
    public graph: LoopGraph,
    private readonly blockCount: number,
  ) {
    this.weights = new Float32Array(graph.arcPs.length / 2);
    this.factors = new Float64Array(graph.arcPs.length);
    this.flows = new Float64Array(graph.arcPs.length);
  }

  update(wirePs: ArrayLike<number>, blend = settings.blend): void {
    const { graph, weights, flows } = this;
    graph.time(wirePs);
    const loops = graph.meanLoops();
    const slowestPs = [...loops.values()].reduce((most, { meanPs }) => Math.max(most, meanPs), 0);
    const longestPs = graph.arrivalsPs.reduce((most, arrivalPs) => Math.max(most, arrivalPs), 0);
    this.cycleTimePs = 2 * slowestPs;
    if (slowestPs === 0) return;
    const total = this.reweighLoops(loops, slowestPs);
    // The second bound keeps the exponentials within a double's range.
    this.spreadForward(Math.max(settings.softness * slowestPs, longestPs / 300));
    this.backward.fill(0);
    for (const { node, block } of graph.ends) {
      const share = (this.importance.get(block) ?? 0) / total / (loops.get(block)?.count ?? 1);
      this.backward[node] = share / this.forward[node];
    }
    this.spreadBackward();
    // A long loop has many connections to share its weight, so it needs less for the same pull on each.
    const budget = (settings.budget * this.blockCount * 5000) / slowestPs;
    for (let connection = 0; connection < weights.length; connection++) {
      weights[connection] +=
        blend * (budget * (flows[2 * connection] + flows[2 * connection + 1]) - weights[connection]);
    }
  }

  private reweighLoops(loops: ReadonlyMap<number, { readonly meanPs: number }>, slowestPs: number): number {
    const { importance } = this;
    let heaviest = 0;
    for (const [block, { meanPs }] of loops) {
      const weight = (importance.get(block) ?? 1) * Math.exp(settings.loopRate * (meanPs / slowestPs - 1));
      importance.set(block, weight);
      heaviest = Math.max(heaviest, weight);
    }
    let total = 0;
    for (const block of loops.keys()) {
      const weight = Math.max(settings.loopFloor, (importance.get(block) ?? 1) / heaviest);
      importance.set(block, weight);
      total += weight;
    }
    return total;
  }

  private spreadForward(softnessPs: number): void {
    const { nodeCount, firstEdge, sources, arcs, arcPs } = this.graph;
    if (this.forward.length !== nodeCount)
      [this.forward, this.backward] = [new Float64Array(nodeCount), new Float64Array(nodeCount)];
    const { forward, factors } = this;
    for (let arc = 0; arc < factors.length; arc++) factors[arc] = Math.exp(arcPs[arc] / softnessPs);
    forward[0] = 1;
    for (let node = 1; node < nodeCount; node++) {
      let sum = 0;
      for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++)
        sum += forward[sources[edge]] * factors[arcs[edge]];
      forward[node] = sum;
    }
  }

  private spreadBackward(): void {
    const { nodeCount, firstEdge, sources, arcs } = this.graph;
    const { forward, backward, factors, flows } = this;
    flows.fill(0);
    for (let node = nodeCount - 1; node > 0; node--) {
      if (backward[node] === 0) continue;
      for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++) {
        const onward = backward[node] * factors[arcs[edge]];
        backward[sources[edge]] += onward;
        flows[arcs[edge]] += onward * forward[sources[edge]];
      }
    }
  }
}
