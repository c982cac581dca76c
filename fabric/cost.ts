import type { Architecture } from './architecture.js';
import type { Device } from './device.js';
import { PINS } from './element.js';
import { passTransistors, selectBitCount } from './multiplexer.js';
import type { Network } from './network.js';

/** The elements and mutexes in use. An element's count includes the 16 bits that it stores. */
export function logicTransistors({ blocks }: Network, { transistors }: Architecture): number {
  const each = { element: transistors.element, mutex: transistors.mutex / 2, inputPad: 0, outputPad: 0 };
  return blocks.reduce((sum, block) => sum + each[block.kind], 0);
}

/** Every element, pad, multiplexer, buffer and configuration latch, in use or not. */
export function deviceTransistors(device: Device): number {
  const { cluster, padsPerTile, transistors } = device.architecture;
  const multiplexer = (inputs: number): number =>
    passTransistors(inputs) + selectBitCount(inputs) * transistors.latch + transistors.buffer;
  const resetSwitch = transistors.latch;
  const element = transistors.element + resetSwitch + PINS * multiplexer(device.crossbarInputs);
  const tile = cluster.elements * element + cluster.mutexes * (transistors.mutex + transistors.latch);
  let total = device.size ** 2 * tile + 4 * device.size * padsPerTile * (transistors.pad + transistors.latch);
  for (let node = 0; node < device.graph.nodeCount; node++) total += multiplexer(device.multiplexer(node).inputs);
  return total;
}
