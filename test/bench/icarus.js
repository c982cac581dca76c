// Runs a generated design in Icarus Verilog at its quickest: gates as primitive tables, and no wire delays.
import { spawnSync } from 'node:child_process';
import { gates } from '../../dist/netlist/gates.js';
import { hasReset, railPorts, times } from './builder.js';

/** The means over the four pins of Smith's element. */
const [RISE_PS, FALL_PS] = [205, 358];

export const hasIcarus = () => spawnSync('iverilog', ['-V']).error === undefined;

export function modelsFor(builder) {
  const cells = new Set(builder.gates.map(({ cell }) => cell));
  return ['`timescale 1ps / 1ps', ...[...cells].map(modelOf)].join('\n');
}

function modelOf(cell) {
  const [, { inputs, terms }] = Object.entries(gates).find(
    ([name]) => name.toLowerCase() === cell.replace(/[ndb]$/, ''),
  );
  const inverted = Number(cell.endsWith('b'));
  const rows = times(2 ** inputs, (high) => {
    const next = terms.some((term) => (term & high) === term) ? 1 - inverted : high === 0 ? inverted : '-';
    return `${times(inputs, (pin) => (high >> pin) & 1).join(' ')}${hasReset(cell) ? ' 0' : ''} : ? : ${next};`;
  });
  if (hasReset(cell)) rows.push(`${'? '.repeat(inputs)}1 : ? : ${Number(cell.endsWith('d'))};`);
  const pins = [...'abcd'.slice(0, inputs), ...(hasReset(cell) ? ['rst'] : [])].join(', ');
  return `primitive ${cell}_table (z, ${pins});
output z; reg z; input ${pins};
table
${rows.join('\n')}
endtable
endprimitive
module ${cell}x0 (input ${pins}, output z);
  ${cell}_table #(${inverted ? [FALL_PS, RISE_PS] : [RISE_PS, FALL_PS]}) gate (z, ${pins});
endmodule`;
}

/**
 * Plays the handshake on a dual-rail design, and prints each token of its outputs. `+tokens=N` stops it early, so that
 * a short run costs the same start-up as a long one.
 */
export function benchFor({ name, ports }, columns) {
  const [inputs, outputs] = ['input', 'output'].map((way) => ports.filter(({ direction }) => direction === way));
  const each = (list, line, separator = '\n    ') => list.map(line).join(separator);
  const count = columns[inputs[0].name].length;
  const range = ({ word }) => `[${word.length - 1}:0]`;
  const load = ({ name, word }) =>
    each(columns[name], (value, token) => `${name}[${token}] = ${word.length}'d${value};`);
  return `\`timescale 1ps / 1ps
module bench;
  reg rst = 1, ki = 1;
  wire ko;
  integer tokens, sent, taken;
  ${each(inputs, (port) => `reg ${range(port)} ${port.name}_0 = 0, ${port.name}_1 = 0, ${port.name} [0:${count - 1}];`)}
  ${each(outputs, (port) => `wire ${range(port)} ${railPorts(port)};`)}
  ${name} device (${[...ports.flatMap(railPorts), 'ki', 'ko', 'rst'].map((net) => `.${net}(${net})`)});
  wire [${outputs.reduce((sum, { word }) => sum + word.length, -1)}:0] full = {${outputs.map((port) => railPorts(port).join(' | '))}};
  initial begin
    if (!$value$plusargs("tokens=%d", tokens)) tokens = ${count};
    ${each(inputs, load)}
    #100000 rst = 0;
    for (sent = 0; sent < tokens; sent = sent + 1) begin
      wait (ko) #1 {${inputs.flatMap(railPorts)}} = {${inputs.map(({ name }) => `~${name}[sent], ${name}[sent]`)}};
      wait (!ko) #1 {${inputs.flatMap(railPorts)}} = 0;
    end
  end
  initial begin
    wait (!rst);
    for (taken = 0; taken < tokens; taken = taken + 1) begin
      wait (&full) #1 ki = 0;
      $display("${outputs.map(() => '%0d')}", ${outputs.map(({ name }) => `${name}_1`)});
      wait (~|full) #1 ki = 1;
    end
  end
endmodule
`;
}
