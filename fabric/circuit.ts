import { Random } from '../netlist/random.js';
import type { Architecture } from './architecture.js';
import { gateEnergiesFj } from './cost.js';
import { PINS } from './element.js';
import type { Block, Network } from './network.js';

/** Stands for the reset line where a pin's number is asked for. */
export const RESET_PIN = PINS;
const DELAYS_PER_BLOCK = 2 * (PINS + 1);

/** A network with its delays: what the emulator runs. */
export interface Circuit extends Network {
  /** By connection: from the driver's output to the pin. */
  readonly wirePs: Int32Array;
  /** From a pin to its block's output. See `gateDelayIndex`. */
  readonly gatePs: Uint16Array;
  /** By block: the energy of one change of its output. */
  readonly energiesFj: Float64Array;
}

export function gateDelayIndex(block: number, newState: number, pin: number): number {
  return block * DELAYS_PER_BLOCK + newState * (PINS + 1) + pin;
}

/** Gives a network its architecture's gate delays, and no wire delays unless some are given. */
export function timeNetwork(
  { blocks, pinout }: Network,
  architecture: Architecture,
  wirePs: Int32Array = new Int32Array(blocks.length * PINS),
): Circuit {
  const { element, delaysPs } = architecture;
  const byPin = (pinsPs: readonly number[], resetPs: number): number[] =>
    Array.from({ length: PINS + 1 }, (_, pin) => pinsPs[pin] ?? resetPs);
  const delays: Partial<Record<Block['kind'], number[]>> = {
    element: [...byPin(element.fallPs, element.resetFallPs), ...byPin(element.risePs, element.resetRisePs)],
    mutex: [delaysPs.mutexRelease, delaysPs.mutexGrant].flatMap((delay) => new Array(PINS + 1).fill(delay)),
  };
  const gatePs = new Uint16Array(blocks.length * DELAYS_PER_BLOCK);
  blocks.forEach(({ kind }, block) => {
    gatePs.set(delays[kind] ?? [], block * DELAYS_PER_BLOCK);
  });
  return { blocks, pinout, wirePs, gatePs, energiesFj: gateEnergiesFj({ blocks, pinout }, architecture) };
}

/** Scales each gate's delays and each branch's by a factor of its own, within `percent` either way. */
export function withJitter(circuit: Circuit, percent: number, seed: number): Circuit {
  if (percent === 0) return circuit;
  const random = new Random(seed);
  const factor = (): number => 1 + ((2 * random.fraction() - 1) * percent) / 100;
  const scale = (delayPs: number, by: number): number => (delayPs === 0 ? 0 : Math.max(1, Math.round(delayPs * by)));
  const gateFactors = circuit.blocks.map(factor);
  return {
    ...circuit,
    wirePs: circuit.wirePs.map((delayPs) => scale(delayPs, factor())),
    gatePs: circuit.gatePs.map((delayPs, index) => scale(delayPs, gateFactors[Math.floor(index / DELAYS_PER_BLOCK)])),
  };
}
