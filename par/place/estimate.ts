/** What the router will make of a placement, by fits to routes of the default fabric. */
import type { Architecture } from '../../fabric/architecture.js';
import { PINS } from '../../fabric/element.js';
import { type Block, TIED_LOW } from '../../fabric/network.js';
import { knob } from '../knob.js';
import type { Positions } from './bounds.js';

/** How many wires join two tiles. One wire serves the tiles on both of its sides, starting beside the driver. */
export function wiresBetween(dx: number, dy: number, wireLength: number): number {
  const [long, short] = dx > dy ? [dx, dy] : [dy, dx];
  const turn = Math.min(1, Math.max(0, short - 1));
  return (
    1 +
    (ka * long + kb * short + Math.max(0, long - 2) * (1 - ka) + Math.max(0, short - 1) * (1 - kb)) / wireLength +
    kc * turn
  );
}
const [ka, kb, kc] = [knob('ea', 0.4), knob('eb', 0.6), knob('ec', 0.25)];

export function delayBetween(dx: number, dy: number, { delaysPs, routing }: Architecture): number {
  const apart = Math.min(1, dx + dy);
  const routed = delaysPs.wire * wiresBetween(dx, dy, routing.wireLength) + delaysPs.trackToPin + delaysPs.crossbar;
  return apart * routed + (1 - apart) * delaysPs.feedback;
}

/** By connection. */
export function estimateDelays(
  blocks: readonly Block[],
  { x, y }: Positions,
  architecture: Architecture,
): Float32Array {
  const { padIn, padOut, crossbar } = architecture.delaysPs;
  const delaysPs = new Float32Array(blocks.length * PINS);
  blocks.forEach(({ kind, inputs }, block) => {
    for (let pin = 0; pin < inputs.length; pin++) {
      const driver = inputs[pin];
      if (driver === TIED_LOW) continue;
      const padsPs = (blocks[driver].kind === 'inputPad' ? padIn : 0) + (kind === 'outputPad' ? padOut - crossbar : 0);
      const [dx, dy] = [Math.abs(x[block] - x[driver]), Math.abs(y[block] - y[driver])];
      delaysPs[block * PINS + pin] = padsPs + delayBetween(dx, dy, architecture);
    }
  });
  return delaysPs;
}
