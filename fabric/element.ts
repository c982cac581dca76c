/** Smith's reconfigurable NCL logic element: a 16-address table, hysteresis, reset and output inversion. */
import { isSet, type Terms } from '../netlist/gates.js';

export const PIN_NAMES = 'ABCD';
export const PINS = 4;

/** What an element is programmed with. */
export interface Program {
  /** Bit `pins` is 1 where those pins set the element. A mask of pins has A in its lowest bit. */
  readonly table: number;
  readonly inverted: boolean;
  /** The state, before inversion, while reset is held. Without it the element is not connected to reset. */
  readonly resetState?: 0 | 1;
}

/** The table of an element whose stored bits are all 0. The entry for no pins is wired to 0, and that for all to 1. */
export const BLANK_TABLE = 0x8000;

export function tableWhere(sets: (pins: number) => boolean): number {
  let table = BLANK_TABLE;
  for (let pins = 1; pins < 15; pins++) if (sets(pins)) table |= 1 << pins;
  return table;
}

export function tableOf(terms: Terms): number {
  return tableWhere((pins) => isSet(terms, pins));
}

export function tableSets(table: number, pins: number): boolean {
  return ((table >> pins) & 1) === 1;
}

/** The table after each pin `p` has moved to `newPins[p]`. Two may move to one pin; a pin moved to -1 is tied to 0. */
export function movePins(table: number, newPins: readonly number[]): number {
  const oldPins = (pins: number): number =>
    newPins.reduce((mask, newPin, pin) => (newPin < 0 ? mask : mask | (((pins >> newPin) & 1) << pin)), 0);
  return tableWhere((pins) => tableSets(table, oldPins(pins)));
}

/** Smith's address for a mask of pins, and the reverse: his most significant bit is A. */
export function addressOf(pins: number): number {
  return ((pins & 1) << 3) | ((pins & 2) << 1) | ((pins & 4) >> 1) | ((pins & 8) >> 3);
}

/** `Dp(14:1)`, as the paper writes it. */
export function programmingBits(table: number): string {
  return Array.from({ length: 14 }, (_, index) => (table >> addressOf(14 - index)) & 1).join('');
}

export function nextState(program: Program, state: number, pins: number, inReset = false): number {
  if (inReset && program.resetState !== undefined) return program.resetState;
  if (tableSets(program.table, pins)) return 1;
  return pins === 0 ? 0 : state;
}
