/** All that the page knows of the inside of a logic element. The rest of it only lays out what this describes. */

import { addressOf, HYSTERESIS, nextState, PIN_NAMES, PINS, tableSets } from '../../fabric/element.js';
import { type Block, TIED_LOW } from '../../fabric/network.js';
import { levelAfter } from './frame.js';
import type { Layout } from './layout.js';

export interface PinReading {
  readonly name: string;
  /** None where the pin is tied to 0. */
  readonly driver?: number;
  readonly level: number;
}

/** An element or a mutex half, at one moment. */
export interface Reading {
  readonly pins: readonly PinReading[];
  /** How many of them address the table. One more is for a request or for sleep. */
  readonly tablePins: number;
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

export function pinCountOf({ element }: Layout['architecture']): number {
  return element.risePs.length;
}

export function readElement({ circuit, architecture }: Layout, signals: Float32Array, index: number): Reading {
  const { blocks, wirePs } = circuit;
  const { inputs: tablePins, extraPin } = architecture.element;
  const block = blocks[index];
  const drivers = Array.from(
    { length: block.kind === 'element' ? pinCountOf(architecture) : 1 },
    (_, pin) => block.inputs[pin] ?? TIED_LOW,
  );
  const pins = drivers.map((driver, pin) => ({
    name: pinName(pin),
    driver: driver < 0 ? undefined : driver,
    level: driver < 0 ? 0 : levelAfter(signals, driver, wirePs[index * PINS + pin]),
  }));
  const mask = pins.reduce((bits, { level }, pin) => bits | (level << pin), 0);
  const output = levelAfter(signals, index);
  const common = { pins, tablePins, output, inverted: block.inverted, address: addressOf(mask, tablePins) };
  const permit = extraPin === 'request' ? 1 << tablePins : 0;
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
    entries: Array.from({ length: 1 << tablePins }, (_, address) =>
      Number(tableSets(block.table, addressOf(address, tablePins) | permit)),
    ),
    action: tableSets(block.table, mask) ? 'set' : tableSets(block.clears ?? HYSTERESIS, mask) ? 'clear' : 'hold',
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
