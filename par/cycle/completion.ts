/**
 * Regroups completion trees so that each gate gathers near neighbours. A tree of C-elements is one wide C-element, so
 * its inputs may be joined in any order. Only inputs of one depth change places: the tree keeps its gates, and a late
 * signal that its designer put near the root stays there.
 */
import { PINS, tableOf } from '../../fabric/element.js';
import { type Block, fanoutOf, type Network } from '../../fabric/network.js';
import { settleInReset } from '../../fabric/reset.js';
import type { Positions } from '../place/bounds.js';

/** The gates of a tree, level by level from its root. */
export type CompletionTree = readonly (readonly number[])[];

export function findCompletionTrees(network: Network): CompletionTree[] {
  const { blocks } = network;
  const fanout = fanoutOf(blocks);
  const joins = blocks.map((block) => block.kind === 'element' && block.label?.role === 'ack' && isCElement(block));
  const isInner = (block: number): boolean =>
    joins[block] &&
    !blocks[block].inverted &&
    blocks[block].resetState === undefined &&
    fanout.first[block + 1] - fanout.first[block] === 1 &&
    joins[Math.floor(fanout.items[fanout.first[block]] / PINS)];
  const { outputs } = settleInReset(network, fanout);
  return [...blocks.keys()].flatMap((root) => {
    if (!joins[root] || isInner(root)) return [];
    const levels: number[][] = [];
    for (let level = [root]; level.length > 0; level = level.flatMap((gate) => blocks[gate].inputs.filter(isInner)))
      levels.push(level);
    const inputs = levels.flat().flatMap((gate) => blocks[gate].inputs);
    // Inputs that start out of step are held differently by different groupings.
    const isInStep = inputs.every((input) => outputs[input] === outputs[inputs[0]]);
    return levels.length > 1 && isInStep && new Set(inputs).size === inputs.length ? [levels] : [];
  });
}

function isCElement({ inputs, table }: Block): boolean {
  const used = 2 ** (2 ** inputs.length) - 1;
  return inputs.length > 1 && (table & used) === (tableOf([2 ** inputs.length - 1]) & used);
}

/** Returns the network regrouped, and the place that each regrouped gate belongs: the middle of what it gathers. */
export function regroup(
  network: Network,
  trees: readonly CompletionTree[],
  { x, y }: Positions,
): { network: Network; centres: Map<number, Point> } {
  const blocks = [...network.blocks];
  const centres = new Map<number, Point>();
  const pointOf = (block: number): Point => centres.get(block) ?? { x: x[block], y: y[block] };
  for (const gates of trees.flatMap((levels) => levels.slice(1).reverse())) {
    const points = gates.flatMap((gate) => blocks[gate].inputs).map((block) => ({ ...pointOf(block), block }));
    const groups = divide(
      points,
      gates.map((gate) => ({ x: x[gate], y: y[gate], size: blocks[gate].inputs.length, gate })),
    );
    polish(groups);
    for (const { gate, members } of groups) {
      blocks[gate] = { ...blocks[gate], inputs: members.map(({ block }) => block) };
      centres.set(gate, centreOf(members));
    }
  }
  return { network: { ...network, blocks }, centres };
}

export interface Point {
  readonly x: number;
  readonly y: number;
}
type Input = Point & { readonly block: number };
type Group = { readonly gate: number; readonly members: Input[] };

/** Cuts the inputs and the gates in two across the inputs' longer side, until each gate is alone with its share. */
function divide(inputs: Input[], gates: (Point & { readonly size: number; readonly gate: number })[]): Group[] {
  if (gates.length === 1) return [{ gate: gates[0].gate, members: inputs }];
  const extent = (axis: keyof Point): number =>
    inputs.reduce((most, input) => Math.max(most, input[axis]), -Infinity) -
    inputs.reduce((least, input) => Math.min(least, input[axis]), Infinity);
  const axis = extent('x') >= extent('y') ? 'x' : 'y';
  for (const points of [inputs, gates]) points.sort((a, b) => a[axis] - b[axis]);
  const low = gates.slice(0, gates.length >> 1);
  const cut = low.reduce((sum, { size }) => sum + size, 0);
  return [...divide(inputs.slice(0, cut), low), ...divide(inputs.slice(cut), gates.slice(low.length))];
}

/** Groups that are this near in the order of the cuts may trade inputs. */
const POLISH_REACH = 8;

function polish(groups: readonly Group[]): void {
  for (let improved = true, passes = 0; improved && passes < 4; passes++) {
    improved = false;
    groups.forEach(({ members }, index) => {
      for (const other of groups.slice(index + 1, index + 1 + POLISH_REACH))
        improved = trade(members, other.members) || improved;
    });
  }
}

function trade(ours: Input[], theirs: Input[]): boolean {
  let best = scatter(ours) + scatter(theirs);
  const before = best;
  for (let mine = 0; mine < ours.length; mine++) {
    for (let yours = 0; yours < theirs.length; yours++) {
      [ours[mine], theirs[yours]] = [theirs[yours], ours[mine]];
      const after = scatter(ours) + scatter(theirs);
      if (after < best - 1e-6) best = after;
      else [ours[mine], theirs[yours]] = [theirs[yours], ours[mine]];
    }
  }
  return best < before;
}

function centreOf(points: readonly Point[]): Point {
  let [x, y] = [0, 0];
  for (const point of points) {
    x += point.x;
    y += point.y;
  }
  return { x: x / points.length, y: y / points.length };
}

function scatter(points: readonly Point[]): number {
  const { x, y } = centreOf(points);
  let sum = 0;
  for (const point of points) sum += (point.x - x) ** 2 + (point.y - y) ** 2;
  return sum;
}
