/**
 * The field that pushes elements apart, as if they were like charges on an opposite, even background (Lu et al.,
 * ePlace, 2015). Poisson's equation is solved by cosine transforms, which at 64 bins a side are plain matrix products.
 * Every array here is `bins` by `bins`, row after row, and `bins` is a multiple of 4.
 */

type Reals = StaticArray<f32>;
const UNSET = changetype<Reals>(0);

/** By wave and bin; the same by bin and wave; and how much of each wave of charge becomes potential. */
export let cosines = UNSET;
export let cosinesByBin = UNSET;
export let gains = UNSET;
/** The charge, with a mean of 1, and the push that it gives along each axis, in bins. */
export let density = UNSET;
export let pushX = UNSET;
export let pushY = UNSET;
export let potential = UNSET;
export let scratch = UNSET;

/** Shares a charge among the four bins round a point, which is from 0 to just under `bins - 1` on each axis. */
export function deposit(bins: i32, x: f32, y: f32, charge: f32): void {
  const bin = i32(y) * bins + i32(x);
  const right = x - floor(x);
  const upper = (y - floor(y)) * charge;
  const lower = charge - upper;
  density[bin] += lower - lower * right;
  density[bin + 1] += lower * right;
  density[bin + bins] += upper - upper * right;
  density[bin + bins + 1] += upper * right;
}

export function sample(values: Reals, bins: i32, x: f32, y: f32): f32 {
  const bin = i32(y) * bins + i32(x);
  const right = x - floor(x);
  const lower = values[bin] + (values[bin + 1] - values[bin]) * right;
  const upper = values[bin + bins] + (values[bin + bins + 1] - values[bin + bins]) * right;
  return lower + (upper - lower) * (y - floor(y));
}

/** Works out the push. Returns the share of the charge that lies above the mean density. */
export function solve(bins: i32): f32 {
  multiply(bins, cosines, density, scratch);
  multiply(bins, scratch, cosinesByBin, potential);
  for (let wave = 0; wave < bins * bins; wave++) potential[wave] *= gains[wave];
  multiply(bins, cosinesByBin, potential, scratch);
  multiply(bins, scratch, cosines, potential);
  let excess: f32 = 0;
  for (let y = 0; y < bins; y++) {
    for (let x = 0; x < bins; x++) {
      const bin = y * bins + x;
      pushX[bin] = (potential[x > 0 ? bin - 1 : bin] - potential[x < bins - 1 ? bin + 1 : bin]) / 2;
      pushY[bin] = (potential[y > 0 ? bin - bins : bin] - potential[y < bins - 1 ? bin + bins : bin]) / 2;
      excess += max<f32>(0, density[bin] - 1);
    }
  }
  return excess / f32(bins * bins);
}

function multiply(bins: i32, left: Reals, right: Reals, product: Reals): void {
  for (let row = 0; row < bins; row++) {
    for (let column = 0; column < bins; column += 4) {
      let sums = f32x4.splat(0);
      for (let at = 0; at < bins; at++) {
        const four = v128.load(changetype<usize>(right) + 4 * (at * bins + column));
        sums = f32x4.add(sums, f32x4.mul(f32x4.splat(left[row * bins + at]), four));
      }
      v128.store(changetype<usize>(product) + 4 * (row * bins + column), sums);
    }
  }
}
