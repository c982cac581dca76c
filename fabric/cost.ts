/** Area and energy, counted from a device's real structure. */
import type { Architecture } from './architecture.js';
import type { Circuit } from './circuit.js';
import type { Device } from './device.js';
import { PINS } from './element.js';
import type { RoutedCircuit } from './extract.js';
import { passTransistors } from './multiplexer.js';
import { isPad, type Network, TIED_LOW } from './network.js';

export interface DeviceTransistors {
  /** The sum of the three below, in use or not. */
  readonly device: number;
  /** Elements with the bits that they store, mutexes and pads. */
  readonly deviceLogic: number;
  /** The pass transistors and buffers of every multiplexer, the crossbars' included. */
  readonly routing: number;
  /** Every other latch. */
  readonly configuration: number;
}

/** The elements and mutexes in use. */
export function logicTransistors({ blocks }: Network, { element, transistors }: Architecture): number {
  const each = { element: element.transistors, mutex: transistors.mutex / 2, inputPad: 0, outputPad: 0 };
  return blocks.reduce((sum, block) => sum + each[block.kind], 0);
}

export function deviceTransistors(device: Device): DeviceTransistors {
  const { element, cluster, padsPerTile, transistors } = device.architecture;
  const multiplexer = (inputs: number): number => passTransistors(inputs) + transistors.buffer;
  const tiles = device.size ** 2;
  const elements = tiles * cluster.elements;
  const deviceLogic =
    elements * element.transistors +
    tiles * cluster.mutexes * transistors.mutex +
    4 * device.size * padsPerTile * transistors.pad;
  let routing = elements * device.crossbarInputs.reduce((sum, inputs) => sum + multiplexer(inputs), 0);
  for (let node = 0; node < device.graph.nodeCount; node++) routing += multiplexer(device.multiplexer(node).inputs);
  const configuration = (device.bitCount - elements * device.element.storedBits) * transistors.latch;
  return { device: deviceLogic + routing + configuration, deviceLogic, routing, configuration };
}

/** By block: the energy of one change of its output, before it is routed. */
export function gateEnergiesFj({ blocks }: Network, { element }: Architecture): Float64Array {
  return Float64Array.from(blocks, (block) => (isPad(block) ? 0 : element.energyFj));
}

/** By block: the same, with that of every wire and multiplexer that the change passes through. */
export function routedEnergiesFj(circuit: Omit<RoutedCircuit, 'energiesFj'>): Circuit['energiesFj'] {
  const { device, blocks, nodeNets } = circuit;
  const { wirePerTile, multiplexer, multiplexerInput } = device.architecture.energyFj;
  const energiesFj = gateEnergiesFj(circuit, device.architecture);
  nodeNets.forEach((net, node) => {
    if (net === TIED_LOW) return;
    energiesFj[net] +=
      multiplexer + multiplexerInput * device.multiplexer(node).inputs + wirePerTile * device.graph.length[node];
  });
  for (const { kind, inputs } of blocks) {
    for (let pin = 0; pin < PINS && kind !== 'outputPad'; pin++) {
      if (inputs[pin] >= 0) energiesFj[inputs[pin]] += multiplexer + multiplexerInput * device.crossbarInputs[pin];
    }
  }
  return energiesFj;
}
