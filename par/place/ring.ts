import type { Grid } from '../../fabric/grid.js';
import { clamp } from './bounds.js';

/**
 * Gives each pad a tile of the ring, as near as the tiles' room allows to the point that it wants. Pads keep their
 * order round the ring, and a crowd spreads evenly to both sides.
 */
export function spreadOnRing(grid: Grid, wanted: readonly { readonly x: number; readonly y: number }[]): number[] {
  const ring = grid.ring();
  const room = grid.architecture.padsPerTile;
  const places = ring.length * room;
  const sorted = wanted
    .map(({ x, y }, pad) => ({ pad, place: alongRing(grid.size, x, y) * room }))
    .sort((a, b) => a.place - b.place);
  const gapBefore = (index: number): number =>
    (sorted[index].place - (sorted.at(index - 1)?.place ?? 0) + places) % places;
  const start = sorted.reduce((widest, _, index) => (gapBefore(index) > gapBefore(widest) ? index : widest), 0);
  const line = sorted.map((_, index) => {
    const { pad, place } = sorted[(start + index) % sorted.length];
    return { pad, place: start + index < sorted.length ? place : place + places };
  });

  // Pool adjacent violators: each run of pads sits side by side, about the mean of what its pads want.
  const runs: { first: number; count: number }[] = [];
  for (const { place } of line) {
    const run = { first: place, count: 1 };
    for (let last = runs.at(-1); last && last.first + last.count > run.first; last = runs.at(-1)) {
      run.first = (last.first * last.count + (run.first - last.count) * run.count) / (last.count + run.count);
      run.count += last.count;
      runs.pop();
    }
    runs.push(run);
  }
  const tiles = new Array<number>(wanted.length);
  let next = 0;
  for (const { first, count } of runs) {
    for (let step = 0; step < count; step++) {
      tiles[line[next++].pad] = ring[Math.floor((first + step + places) / room) % ring.length];
    }
  }
  return tiles;
}

/** How far round the ring, in tiles, the nearest edge to a point is. */
function alongRing(size: number, x: number, y: number): number {
  const [across, up] = [x, y].map((coordinate) => clamp(coordinate - 0.5, 0.01, size - 0.01));
  const distances = [up, size - across, size - up, across];
  const side = distances.indexOf(Math.min(...distances));
  return side * size + [across, up, size - across, size - up][side];
}
