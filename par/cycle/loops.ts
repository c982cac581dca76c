/**
 * Cuts the handshake graph into its loops. A loop starts where an acknowledge lets a register go, runs through logic
 * into the next register, and comes back through that one's completion to an acknowledge again. It is half a cycle:
 * it is run once for DATA and once for NULL.
 *
 * So a path is on one of two legs. It is outbound until a register captures it, and homebound from then on.
 */
import { PINS } from '../../fabric/element.js';
import { type Network, TIED_LOW } from '../../fabric/network.js';

/** What a connection does to the paths that reach it, as flags. */
export const STARTS = 1;
export const STAYS_OUTBOUND = 2;
export const CAPTURES = 4;
export const STAYS_HOMEBOUND = 8;

export interface Loops {
  /** By connection. An input pad's pin A stands for its surroundings. */
  readonly steps: Uint8Array;
  /** By block: whether loops end at its output. */
  readonly ends: Uint8Array;
}

const NONE = -1;

export function findLoops({ blocks, pinout }: Network): Loops {
  const isAck = blocks.map(({ label, inverted }) => (label ? label.role === 'ack' : inverted));
  const requests = blocks.map(({ inputs }, block) =>
    isAck[block] ? NONE : (inputs.find((driver) => isAck[driver]) ?? NONE),
  );
  const nextRequests = findNextRequests({ blocks, pinout }, isAck, requests);
  const steps = new Uint8Array(blocks.length * PINS);
  const ends = new Uint8Array(blocks.length);
  blocks.forEach(({ kind, inputs }, block) => {
    if (kind === 'inputPad') steps[block * PINS] = isAck[block] ? CAPTURES | STAYS_HOMEBOUND : STARTS;
    inputs.forEach((driver, pin) => {
      if (driver === TIED_LOW) return;
      if (isAck[driver] && !isAck[block]) {
        steps[block * PINS + pin] = STARTS;
        ends[driver] = 1;
        return;
      }
      // What one register has captured goes on only to its completion, or to others of its own stage.
      const leavesStage = requests[driver] !== NONE && ![NONE, requests[driver]].includes(nextRequests[block]);
      const captures = isAck[block] || requests[block] !== NONE;
      steps[block * PINS + pin] = (captures ? CAPTURES : STAYS_OUTBOUND) | (leavesStage ? 0 : STAYS_HOMEBOUND);
    });
  });
  const waitsForRest = pinout.channels.some(({ direction, acks }) => direction === 'input' && acks.length === 0);
  for (const { direction, digits, acks } of pinout.channels) {
    if (direction === 'input') for (const ack of acks) ends[ack] = 1;
    if (direction === 'input' || acks.length > 0 || !waitsForRest) continue;
    for (const rail of digits.flat()) {
      steps[rail * PINS] = CAPTURES | STAYS_HOMEBOUND;
      ends[rail] = 1;
    }
  }
  return { steps, ends };
}

/** By block: the request of a register that it is, or that it leads to through logic alone. */
function findNextRequests({ blocks }: Network, isAck: readonly boolean[], requests: readonly number[]): number[] {
  const next = [...requests];
  const queue = [...blocks.keys()].filter((block) => requests[block] !== NONE);
  for (const block of queue) {
    for (const driver of blocks[block].inputs) {
      if (driver === TIED_LOW || isAck[driver] || next[driver] !== NONE) continue;
      next[driver] = next[block];
      queue.push(driver);
    }
  }
  return next;
}
