/** A timing wheel of 32-bit events. Each slot holds those of one window of time, side by side and in no order. */
export class Wheel {
  /** Slot `s` holds `counts[s]` events from `events[s << capacityBits]` on. */
  events: Int32Array;
  capacityBits = 4;
  readonly counts: Int32Array;

  constructor(slots: number) {
    this.counts = new Int32Array(slots);
    this.events = new Int32Array(slots << this.capacityBits);
  }

  push(slot: number, event: number): void {
    const count = this.counts[slot];
    if (count >> this.capacityBits !== 0) this.grow();
    this.events[(slot << this.capacityBits) + count] = event;
    this.counts[slot] = count + 1;
  }

  /** The events of a slot. The view is good until the next push. */
  slot(slot: number): Int32Array {
    const start = slot << this.capacityBits;
    return this.events.subarray(start, start + this.counts[slot]);
  }

  remove(slot: number, matches: (event: number) => boolean): void {
    const events = this.slot(slot);
    events[events.findIndex(matches)] = events[events.length - 1];
    this.counts[slot]--;
  }

  private grow(): void {
    const events = new Int32Array(2 * this.events.length);
    for (let slot = 0; slot < this.counts.length; slot++) events.set(this.slot(slot), slot << (this.capacityBits + 1));
    this.events = events;
    this.capacityBits++;
  }
}
