import type { Network } from '../network.js';
import { netName } from '../network.js';

/** Why a run could not go on. */
export interface Fault {
  readonly kind: 'deadlock' | 'illegal-code' | 'handshake' | 'livelock';
  readonly timePs: number;
  readonly message: string;
  /** The nets at fault. In a deadlock, each waits for the next. */
  readonly nets: readonly string[];
}

export interface LocatedFault extends Fault {
  /** The blocks that drive those nets, and the pads between them. */
  readonly blocks: readonly number[];
}

export function faultAt(
  network: Network,
  kind: Fault['kind'],
  timePs: number,
  blocks: readonly number[],
  message: string,
): LocatedFault {
  return { kind, timePs, message, blocks, nets: [...new Set(blocks.map((block) => netName(network, block)))] };
}
