/** The annealer's moves, in AssemblyScript. `anneal.ts` fills its arrays and says what they mean. */
import { costOfMove, firstPin, pinSpots, pins, shift, spots } from './cost.as';

export * from './cost.as';

const NO_NUMBERS = changetype<StaticArray<i32>>(0);
export let members = NO_NUMBERS;
export let sources = NO_NUMBERS;
export let seen = NO_NUMBERS;
export let counts = changetype<StaticArray<u8>>(0);
export let kinds = changetype<StaticArray<u8>>(0);
export let bounds = changetype<StaticArray<u8>>(0);
export let allowances = changetype<StaticArray<f32>>(0);

const PAD = 1;
const MUTEX = 2;
const NOBODY = -1;
const PINS = 5;

/** Out of 256 moves, so many go beside the tile that they aim at, and so many swap whole tiles. */
const BESIDE_SHARE = 76;
const SWAP_SHARE = 16;
/** How many of a full tile's blocks are tried as the one to give way. */
const PARTNERS = 4;

let size = 0;
let stride = 0;
let clusterSize = 0;
let clusterInputs = 0;
let padsPerTile = 0;
let state: u64 = 0;
let visit = 0;

export function start(tiles: i32, slots: i32, elements: i32, inputs: i32, pads: i32, seed: i32): void {
  size = tiles;
  stride = slots;
  clusterSize = elements;
  clusterInputs = inputs;
  padsPerTile = pads;
  state = u64(seed);
}

/** Gives each block `moves` tries on average. They are taken tile by tile, which keeps their nets in the cache. */
export function sweep(moves: i32): void {
  for (let y = 0; y <= size + 1; y++) {
    for (let x = 0; x <= size + 1; x++) {
      const home = (y << 8) | x;
      for (let tries = moves * counts[home]; tries > 0 && counts[home] > 0; tries--) tryOne(home, randomBits());
    }
  }
}

/** Each byte of `dice` decides one thing. */
function tryOne(home: i32, dice: u64): void {
  const block = members[home * stride + roll(dice, 0, counts[home])];
  const target = aim(block, dice);
  if (target === home) return;
  const allowance = allowances[roll(dice, 1, 256)];
  if (roll(dice, 2, 256) < SWAP_SHARE || kinds[block] === MUTEX) trySwappingTiles(home, target, allowance);
  else if (mayBeAt(block, target)) tryMoving(block, home, target, allowance, dice);
}

/** The tile of a block that shares a net with this one, or one beside it; for a pad, the edge nearest to that. */
function aim(block: i32, dice: u64): i32 {
  let spot = i32(spots[block]);
  const pinCount = firstPin[block + 1] - firstPin[block];
  if (pinCount > 0) {
    const pin = pins[firstPin[block] + roll(dice, 3, pinCount)];
    const lane = roll(dice, 4, 8 - popcnt(pin & 0xff));
    spot = pinSpots[((pin >>> 11) << 3) + lane + i32(lane >= ((pin >>> 8) & 7))];
  }
  const isPad = kinds[block] === PAD;
  const reach = spot === spots[block] || roll(dice, 5, 256) < BESIDE_SHARE ? 1 + 2 * i32(isPad) : 0;
  const x = min(max((spot & 0xff) + roll(dice, 6, 2 * reach + 1) - reach, 1), size);
  const y = min(max((spot >> 8) + roll(dice, 7, 2 * reach + 1) - reach, 1), size);
  if (!isPad) return (y << 8) | x;
  const edge = size + 1;
  const ties = randomBits();
  if (min(x, edge - x) < min(y, edge - y) + roll(ties, 0, 2))
    return (y << 8) | (2 * x < edge + roll(ties, 1, 2) ? 0 : edge);
  return ((2 * y < edge + roll(ties, 1, 2) ? 0 : edge) << 8) | x;
}

function tryMoving(block: i32, home: i32, target: i32, allowance: f32, dice: u64): void {
  const change = costOfMove(block, target);
  // If the gain is all the partner's, the swap will be found when it is the partner's turn.
  if (change >= allowance) return;
  const count = i32(counts[target]);
  shift(block, target);
  if (
    change < allowance &&
    count < (kinds[block] === PAD ? padsPerTile : clusterSize) &&
    commit(block, NOBODY, home, target)
  )
    return;
  const first = roll(dice >> 4, 1, count);
  for (let tried = 0; tried < min(PARTNERS, count); tried++) {
    const partner = members[target * stride + (first + tried < count ? first + tried : first + tried - count)];
    if (kinds[partner] === MUTEX || !mayBeAt(partner, home) || change + costOfMove(partner, home) >= allowance)
      continue;
    shift(partner, home);
    if (commit(block, partner, home, target)) return;
    shift(partner, target);
  }
  shift(block, home);
}

/** Enters shifted blocks in their tiles' lists, if both clusters then have pins enough. */
function commit(block: i32, partner: i32, home: i32, target: i32): bool {
  replace(home, block, partner);
  replace(target, partner, block);
  if (kinds[block] === PAD || (hasEnoughPins(target) && hasEnoughPins(home))) return true;
  replace(home, partner, block);
  replace(target, block, partner);
  return false;
}

function replace(tile: i32, leaving: i32, coming: i32): void {
  let at = tile * stride;
  if (leaving === NOBODY) at += counts[tile]++;
  else while (members[at] !== leaving) at++;
  members[at] = coming === NOBODY ? members[tile * stride + --counts[tile]] : coming;
}

function hasEnoughPins(tile: i32): bool {
  const marks = seen;
  const nets = sources;
  const list = members;
  const mark = ++visit;
  const first = tile * stride;
  const end = first + counts[tile];
  // A net is at its block's number plus one, which leaves the first place for the pins that are tied low.
  marks[0] = mark;
  for (let at = first; at < end; at++) marks[list[at] + 1] = mark;
  let inputs = 0;
  for (let at = first; at < end; at++) {
    for (let pin = 0; pin < PINS; pin++) {
      const net = nets[list[at] * PINS + pin] + 1;
      inputs += i32(marks[net] !== mark);
      marks[net] = mark;
    }
  }
  return inputs <= clusterInputs;
}

function trySwappingTiles(home: i32, target: i32, allowance: f32): void {
  if (shiftAll(home, target) + shiftAll(target, home) >= allowance) {
    for (let slot = 0; slot < i32(counts[home]); slot++) shift(members[home * stride + slot], home);
    for (let slot = 0; slot < i32(counts[target]); slot++) shift(members[target * stride + slot], target);
    return;
  }
  for (let slot = 0; slot < stride; slot++) {
    const block = members[home * stride + slot];
    members[home * stride + slot] = members[target * stride + slot];
    members[target * stride + slot] = block;
  }
  const count = counts[home];
  counts[home] = counts[target];
  counts[target] = count;
}

function shiftAll(from: i32, to: i32): f32 {
  let change: f32 = 0;
  for (let slot = 0; slot < i32(counts[from]); slot++) {
    const block = members[from * stride + slot];
    change += mayBeAt(block, to) ? costOfMove(block, to) : f32.POSITIVE_INFINITY;
    shift(block, to);
  }
  return change;
}

function mayBeAt(block: i32, spot: i32): bool {
  const x = u8(spot);
  const y = u8(spot >> 8);
  return (
    x >= bounds[4 * block] && x <= bounds[4 * block + 1] && y >= bounds[4 * block + 2] && y <= bounds[4 * block + 3]
  );
}

/** From 0 up to, but not including, `sides`. */
function roll(dice: u64, byte: i32, sides: i32): i32 {
  return ((i32(dice >> (8 * byte)) & 0xff) * sides) >> 8;
}

/** SplitMix64. */
function randomBits(): u64 {
  state += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let bits = state;
  bits = (bits ^ (bits >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  bits = (bits ^ (bits >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return bits ^ (bits >> 31);
}
