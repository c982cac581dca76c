/** Writes a configured device as one self-contained Verilog file. */
import type { Configuration } from './configuration.js';
import { HYSTERESIS, PIN_NAMES, PINS } from './element.js';
import { firstCoin } from './emulator/arbiter.js';
import { extractCircuit, type RoutedCircuit } from './extract.js';
import { isPad, netName, type PadPort, RESET_BIT, TIED_LOW } from './network.js';
import { type ResetState, settleInReset } from './reset.js';
import { branchModule, elementModule, mutexModule } from './verilog-cells.js';

/** The module has the source's name and ports, and a port for each inner net that a channel uses. */
export function exportVerilog(configuration: Configuration, options: { readonly seed?: number } = {}): string {
  return new VerilogWriter(extractCircuit(configuration), options.seed ?? 1).write();
}

class VerilogWriter {
  private readonly start: ResetState;
  private readonly ports: PadPort[];
  /** What our own names begin with. No port's name does. */
  private readonly prefix: string;

  constructor(
    private readonly circuit: RoutedCircuit,
    private readonly seed: number,
  ) {
    this.start = settleInReset(circuit);
    this.ports = portsOf(circuit);
    let prefix = 'fab_';
    while (this.ports.some(({ name }) => name.startsWith(prefix))) prefix += '_';
    this.prefix = prefix;
  }

  write(): string {
    const { blocks, pinout, device } = this.circuit;
    const { element, delaysPs } = device.architecture;
    const declare = ({ name, direction, range }: PadPort): string =>
      `  ${direction} ${range ? `[${range[0]}:${range[1]}] ` : ''}${identifier(name)}`;
    return [
      '`timescale 1ps / 1ps',
      `// A ${device.size} by ${device.size} nullfab device with its routed delays. It starts as reset leaves it.`,
      `module ${identifier(pinout.name)} (`,
      this.ports.map(declare).join(',\n'),
      ');',
      `  wire ${this.prefix}reset;`,
      ...blocks.map((_, block) => `  wire ${this.net(block)}; // ${printable(netName(this.circuit, block))}`),
      ...(pinout.reset ? [] : [`  assign ${this.prefix}reset = 1'b0;`]),
      ...this.ports.flatMap((port) => this.connectPort(port)),
      ...blocks.flatMap((_, block) => this.instantiate(block)),
      'endmodule\n',
      branchModule(this.cell('branch')),
      elementModule(
        this.cell('element'),
        [...element.risePs, element.resetRisePs],
        [...element.fallPs, element.resetFallPs],
      ),
      ...(blocks.some(({ kind }) => kind === 'mutex')
        ? [mutexModule(this.cell('mutex'), delaysPs.mutexGrant, delaysPs.mutexRelease)]
        : []),
    ].join('\n');
  }

  private connectPort({ name, direction, range, bits }: PadPort): string[] {
    return bits.flatMap((pad, position) => {
      const bit = identifier(name) + (range ? `[${range[0] + Math.sign(range[1] - range[0]) * position}]` : '');
      if (direction === 'output') return `  assign ${bit} = ${pad < 0 ? "1'b0" : this.net(pad)};`;
      if (pad >= 0) return `  assign ${this.net(pad)} = ${bit};`;
      const negation = this.circuit.pinout.reset?.active === 'low' ? '!' : '';
      return pad === RESET_BIT ? `  assign ${this.prefix}reset = ${negation}${bit};` : [];
    });
  }

  private instantiate(block: number): string[] {
    const { kind, inputs, table, clears = HYSTERESIS, inverted, resetState, rival } = this.circuit.blocks[block];
    const { states, pins } = this.start;
    if (kind === 'inputPad') return [];
    const lines = inputs.flatMap((driver, pin) => (driver === TIED_LOW ? [] : this.branch(block, pin)));
    const instance = `${this.net(block)}_cell`;
    if (kind === 'outputPad') return [...lines, `  assign ${this.net(block)} = ${this.pin(block, 0)};`];
    if (kind === 'element') {
      const flags = [Number(inverted), Number(resetState !== undefined), resetState ?? 0, states[block]];
      const parameters = [
        ...[table, clears].map((mask) => `32'h${(mask >>> 0).toString(16)}`),
        ...flags,
        pins[block],
      ].join(', ');
      const wires = [this.net(block), ...[...PIN_NAMES].map((_, pin) => this.pin(block, pin)), `${this.prefix}reset`];
      return [...lines, `  ${this.cell('element')} #(${parameters}) ${instance} (${wires.join(', ')});`];
    }
    if (rival === undefined || rival > block) return lines;
    const parameters = `32'd${firstCoin(this.seed, rival)}, 2'b${states[block]}${states[rival]}`;
    const wires = `{${this.net(block)}, ${this.net(rival)}}, {${this.pin(block, 0)}, ${this.pin(rival, 0)}}`;
    return [...lines, `  ${this.cell('mutex')} #(${parameters}) ${instance} (${wires});`];
  }

  private branch(block: number, pin: number): string {
    const driver = this.circuit.blocks[block].inputs[pin];
    const parameters = `${this.circuit.wirePs[block * PINS + pin]}, ${this.start.outputs[driver]}`;
    const wire = this.pin(block, pin);
    return `  wire ${wire}; ${this.cell('branch')} #(${parameters}) ${wire}_route (${wire}, ${this.net(driver)});`;
  }

  private net(block: number): string {
    return this.prefix + this.circuit.device.grid.siteName(this.circuit.sites[block]).replace('.', '_');
  }

  private pin(block: number, pin: number): string {
    return (this.circuit.blocks[block].inputs[pin] ?? TIED_LOW) === TIED_LOW
      ? "1'b0"
      : `${this.net(block)}_${PIN_NAMES[pin]}`;
  }

  /** Named after the design, so that two exported devices can share a simulation. */
  private cell(name: string): string {
    return identifier(`${this.circuit.pinout.name}_nullfab_${name}`);
  }
}

function portsOf(circuit: RoutedCircuit): PadPort[] {
  const { blocks, pinout } = circuit;
  const ports = [...pinout.ports];
  const taken = new Set(ports.map(({ name }) => name));
  const add = (wanted: string, direction: PadPort['direction'], bit: number): void => {
    let name = printable(wanted);
    while (taken.has(name)) name += '_';
    taken.add(name);
    ports.push({ name, direction, bits: [bit] });
  };
  const connected = new Set(ports.flatMap(({ bits }) => bits));
  if (pinout.reset && !connected.has(RESET_BIT)) add(pinout.reset.name, 'input', RESET_BIT);
  blocks.forEach((block, pad) => {
    if (isPad(block) && !connected.has(pad))
      add(netName(circuit, pad), block.kind === 'inputPad' ? 'input' : 'output', pad);
  });
  return ports;
}

/** Nothing in a name can end a comment or an escaped identifier, or start a macro. */
function printable(name: string): string {
  return name.replace(/[^!-~]|`/g, '_') || '_';
}

/** Keywords are in lower case, and a VHDL design may use one as a name. */
const KEYWORDS = new Set(
  `always and assign automatic begin bit buf byte case cell config const default defparam design disable do edge else
  end enum event final for force forever fork function generate genvar if initial inout input instance int integer
  join large local logic medium module nand negedge new nor not or output parameter posedge primitive priority real
  ref reg release repeat return signed small specify static string struct table tagged task this time tri type unsigned
  use var wait wand while wire wor xnor xor`.split(/\s+/),
);

function identifier(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${printable(name)} `;
}
