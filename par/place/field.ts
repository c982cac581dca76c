/**
 * The field that pushes elements apart, as if they were like charges on an opposite, even background (Lu et al.,
 * ePlace, 2015). Poisson's equation is solved by cosine transforms, which at 64 bins a side are plain matrix products.
 */
export class DensityField {
  /** By bin, row after row, with a mean of 1. */
  readonly density: Float64Array;
  /** By bin: the push along each axis, in bins. */
  readonly pushX: Float64Array;
  readonly pushY: Float64Array;
  private readonly forward: Float64Array;
  private readonly inverse: Float64Array;
  private readonly gains: Float64Array;
  private readonly potential: Float64Array;
  private readonly scratch: Float64Array;

  constructor(readonly bins: number) {
    const table = (entry: (row: number, column: number) => number): Float64Array =>
      Float64Array.from({ length: bins * bins }, (_, index) => entry(Math.floor(index / bins), index % bins));
    const cosine = (wave: number, bin: number): number =>
      Math.sqrt((wave === 0 ? 1 : 2) / bins) * Math.cos((Math.PI * wave * (bin + 0.5)) / bins);
    const stiffness = (wave: number): number => 2 - 2 * Math.cos((Math.PI * wave) / bins);
    this.forward = table(cosine);
    this.inverse = table((bin, wave) => cosine(wave, bin));
    this.gains = table((u, v) => (u + v === 0 ? 0 : 1 / (stiffness(u) + stiffness(v))));
    [this.density, this.pushX, this.pushY, this.potential, this.scratch] = [0, 0, 0, 0, 0].map(() => table(() => 0));
  }

  /** The share of the charge that lies above the mean density. */
  get overflow(): number {
    let excess = 0;
    for (const density of this.density) if (density > 1) excess += density - 1;
    return excess / this.density.length;
  }

  /** Shares a charge among the four bins round a point, which is from 0 to just under `bins - 1` on each axis. */
  deposit(x: number, y: number, charge: number): void {
    const { bins, density } = this;
    const bin = (y | 0) * bins + (x | 0);
    const right = x - (x | 0);
    const upper = (y - (y | 0)) * charge;
    const lower = charge - upper;
    density[bin] += lower - lower * right;
    density[bin + 1] += lower * right;
    density[bin + bins] += upper - upper * right;
    density[bin + bins + 1] += upper * right;
  }

  sample(values: Float64Array, x: number, y: number): number {
    const bin = (y | 0) * this.bins + (x | 0);
    const right = x - (x | 0);
    const lower = values[bin] + (values[bin + 1] - values[bin]) * right;
    const upper = values[bin + this.bins] + (values[bin + this.bins + 1] - values[bin + this.bins]) * right;
    return lower + (upper - lower) * (y - (y | 0));
  }

  solve(): void {
    const { bins, potential, scratch, gains } = this;
    this.transformRows(this.forward, this.density, scratch);
    this.transformRows(this.forward, scratch, potential);
    for (let index = 0; index < potential.length; index++) potential[index] *= gains[index];
    this.transformRows(this.inverse, potential, scratch);
    this.transformRows(this.inverse, scratch, potential);
    for (let y = 0; y < bins; y++) {
      for (let x = 0; x < bins; x++) {
        const bin = y * bins + x;
        this.pushX[bin] = (potential[x > 0 ? bin - 1 : bin] - potential[x < bins - 1 ? bin + 1 : bin]) / 2;
        this.pushY[bin] = (potential[y > 0 ? bin - bins : bin] - potential[y < bins - 1 ? bin + bins : bin]) / 2;
      }
    }
  }

  /** Multiplies each row by a matrix and writes it as a column, so that doing it twice transforms both axes. */
  private transformRows(matrix: Float64Array, from: Float64Array, to: Float64Array): void {
    const { bins } = this;
    for (let row = 0; row < bins; row++) {
      for (let wave = 0; wave < bins; wave++) {
        let sum = 0;
        for (let at = 0; at < bins; at++) sum += matrix[wave * bins + at] * from[row * bins + at];
        to[wave * bins + row] = sum;
      }
    }
  }
}
