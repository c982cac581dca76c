/** All that the page knows of the inside of a logic element. The rest of it only lays out what this describes. */
import type { Circuit } from '../../fabric/circuit.js';
import { addressOf, nextState, PIN_NAMES, PINS, tableSets } from '../../fabric/element.js';
import { type Block, TIED_LOW } from '../../fabric/network.js';
import { levelAfter } from './frame.js';

export interface PinReading {
  readonly name: string;
  /** None where the pin is tied to 0. */
  readonly driver?: number;
  readonly level: number;
}

/** An element or a mutex half, at one moment. */
export interface Reading {
  readonly pins: readonly PinReading[];
  /** By address. A mutex has no table. */
  readonly entries: readonly number[];
  readonly address: number;
  /** What the pins do to the state. */
  readonly action: string;
  readonly isSetting: boolean;
  readonly state: number;
  readonly output: number;
  readonly reset: string;
  readonly inverted: boolean;
}

export function pinName(pin: number): string {
  return PIN_NAMES[pin];
}

export function readElement({ blocks, wirePs }: Circuit, signals: Float32Array, index: number): Reading {
  const block = blocks[index];
  const drivers = Array.from(
    { length: block.kind === 'element' ? PINS : 1 },
    (_, pin) => block.inputs[pin] ?? TIED_LOW,
  );
  const pins = drivers.map((driver, pin) => ({
    name: pinName(pin),
    driver: driver < 0 ? undefined : driver,
    level: driver < 0 ? 0 : levelAfter(signals, driver, wirePs[index * PINS + pin]),
  }));
  const mask = pins.reduce((bits, { level }, pin) => bits | (level << pin), 0);
  const output = levelAfter(signals, index);
  const common = { pins, output, inverted: block.inverted, address: addressOf(mask) };
  if (block.kind !== 'element') {
    return {
      ...common,
      entries: [],
      action: ['idle', 'waits', 'ends', 'grant'][mask + 2 * output],
      isSetting: mask === 1,
      state: output,
      reset: '',
    };
  }
  return {
    ...common,
    entries: Array.from({ length: 1 << PINS }, (_, address) => Number(tableSets(block.table, addressOf(address)))),
    action: tableSets(block.table, mask) ? 'set' : mask === 0 ? 'clear' : 'hold',
    isSetting: tableSets(block.table, mask),
    state: nextState(block, output ^ Number(block.inverted), mask),
    reset: block.resetState === undefined ? 'no reset' : `resets to ${block.resetState}`,
  };
}

/** How many pins must be 1, at the least, to set an element. */
export function fewestToSet({ table }: Block): number {
  const masks = Array.from({ length: 1 << PINS }, (_, mask) => mask).filter((mask) => tableSets(table, mask));
  return Math.min(...masks.map((mask) => mask.toString(2).replaceAll('0', '').length));
}
