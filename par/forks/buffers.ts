/** The buffers that a build adds for the sake of its forks: repeaters on a wide request, and delays on an adversary path. */
import { PINS } from '../../fabric/element.js';
import { type Block, FOLLOW_A, type Network, netName, readerOf, TIED_LOW } from '../../fabric/network.js';

export interface Buffer {
  readonly purpose: 'repeater' | 'delay';
  readonly net: number;
  /** The branches of the net that are to read the buffer instead. */
  readonly connections: readonly number[];
}

/** The buffers come after all other blocks, in the order given, so that no block's number changes. */
export function withBuffers(network: Network, buffers: readonly Buffer[]): Network {
  const blocks = [...network.blocks];
  const names = new Set(blocks.map(({ label }) => label?.net));
  for (const { purpose, net, connections } of buffers) {
    for (const connection of connections) {
      const reader = blocks[readerOf(connection)];
      blocks[readerOf(connection)] = { ...reader, inputs: reader.inputs.with(connection % PINS, blocks.length) };
    }
    const name = unusedName(`${netName(network, net)}$${purpose}`, names);
    const role = network.blocks[net].label?.role ?? 'data';
    blocks.push({ kind: 'element', inputs: [net], ...FOLLOW_A, label: { net: name, role, gates: [] } });
  }
  return { ...network, blocks };
}

/** Every other element stands for some gate of the source. */
export function isAddedBuffer({ kind, label }: Block): boolean {
  return kind === 'element' && label?.gates.length === 0;
}

/** The network as its source has it. The added buffers keep their numbers, but read nothing and drive nothing. */
export function bypassBuffers(network: Network): Network {
  const { blocks } = network;
  const origin = (net: number): number =>
    net !== TIED_LOW && isAddedBuffer(blocks[net])
      ? origin(blocks[net].inputs.find((input) => input !== TIED_LOW && input !== net) ?? TIED_LOW)
      : net;
  return {
    ...network,
    blocks: blocks.map((block) => ({ ...block, inputs: isAddedBuffer(block) ? [] : block.inputs.map(origin) })),
  };
}

function unusedName(stem: string, names: Set<string | undefined>): string {
  let count = 1;
  while (names.has(stem + count)) count++;
  names.add(stem + count);
  return stem + count;
}
