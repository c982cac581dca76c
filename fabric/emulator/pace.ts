/** Measures a channel's cycle time in flat memory, leaving out the tokens that filled the pipeline. */
export class Pace {
  private count = 0;
  private lastPs = 0;
  /** The times of tokens 0, 1, 2, 4, 8 and so on. */
  private readonly marks = new Map<number, number>();

  add(timePs: number): void {
    if ((this.count & (this.count - 1)) === 0) this.marks.set(this.count, timePs);
    this.lastPs = timePs;
    this.count++;
  }

  get firstPs(): number | undefined {
    return this.marks.get(0);
  }

  /** The mean time between tokens, from the last power of two in the run's first half to its end. */
  get cycleTimePs(): number | undefined {
    const last = this.count - 1;
    if (last < 1) return undefined;
    const first = last < 2 ? 0 : 2 ** Math.floor(Math.log2(last / 2));
    return (this.lastPs - (this.marks.get(first) ?? 0)) / (last - first);
  }
}
