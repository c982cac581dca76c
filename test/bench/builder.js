// Builds flat NCL netlists in Smith's cell names. A digit is a list of rails, by value, and a word a list of digits,
// lowest first. An acknowledge of 1 asks for DATA, and reset is active high.

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export class Builder {
  /** Each has a cell, such as `th22n`, the nets on its pins from A on, and the net that it drives. */
  gates = [];
  ports = [];
  #wires = [];

  constructor(name) {
    this.name = name;
  }

  wire() {
    this.#wires.push(`n${this.#wires.length}`);
    return this.#wires.at(-1);
  }

  /** A word whose drivers are yet to be made. */
  wires(radices) {
    return radices.map((radix) => times(radix, () => this.wire()));
  }

  gate(cell, inputs, output = this.wire()) {
    this.gates.push({ cell, inputs, output });
    return output;
  }

  input(name, digits, radix = 2) {
    const word = times(digits, (digit) => times(radix, (rail) => `${name}_${rail}[${digit}]`));
    this.ports.push({ name, direction: 'input', word });
    return word;
  }

  output(name, word) {
    this.ports.push({ name, direction: 'output', word });
  }

  /** Holds `word` under the request `ki`, and gives its own request on `ko`. It resets to NULL, or to DATA `initial`. */
  register(word, { ki, ko, initial = [], held = this.wires(word.map((rails) => rails.length)) }) {
    for (const [digit, rails] of word.entries()) {
      for (const [value, rail] of rails.entries()) {
        this.gate(initial[digit] === value ? 'th22d' : 'th22n', [rail, ki], held[digit][value]);
      }
    }
    let level = held.map((rails) => this.gate(`th1${rails.length}b`, rails));
    const join = (signals, output) => this.gate(`th${signals.length}${signals.length}`, signals, output);
    while (level.length > 4) {
      const groups = times(Math.ceil(level.length / 4), (group) => level.slice(4 * group, 4 * group + 4));
      level = groups.map((group) => (group.length === 1 ? group[0] : join(group)));
    }
    join(level.length === 1 ? [...level, ...level] : level, ko);
    return held;
  }

  /** A register on the inputs, and one after each stage. */
  pipeline(inputs, stages) {
    const requests = ['ko', ...stages.map(() => this.wire()), 'ki'];
    const hold = (word, index) => this.register(word, { ko: requests[index], ki: requests[index + 1] });
    return stages.reduce((word, stage, index) => hold(stage(word), index + 1), hold(inputs, 0));
  }

  /** Three registers in a ring, of which the second resets to `initial`. The first holds `next(state)`, the output. */
  loop(radices, initial, next) {
    const state = this.wires(radices);
    const [firstKi, secondKo, thirdKo] = times(3, () => this.wire());
    const result = this.register(next(state), { ki: firstKi, ko: 'ko' });
    const second = this.register(result, { ki: thirdKo, ko: secondKo, initial });
    this.register(second, { ki: 'ko', ko: thirdKo, held: state });
    this.gate('th22n', [secondKo, 'ki'], firstKi);
    return result;
  }

  toVerilog() {
    const declarations = this.ports.map(
      (port) => `${port.direction} [${port.word.length - 1}:0] ${railPorts(port).join(', ')}`,
    );
    const instances = this.gates.map(({ cell, inputs, output }, index) => {
      const pins = inputs.map((net, pin) => `.${'abcd'[pin]}(${net})`);
      return `${cell}x0 g${index} (${[...pins, ...(hasReset(cell) ? ['.rst(rst)'] : []), `.z(${output})`].join(', ')});`;
    });
    const assignments = this.ports
      .filter(({ direction }) => direction === 'output')
      .flatMap(({ name, word }) =>
        word.flatMap((rails, digit) => rails.map((net, rail) => `assign ${name}_${rail}[${digit}] = ${net};`)),
      );
    return [
      `module ${this.name} (${[...declarations, 'input ki, rst', 'output ko'].join(', ')});`,
      ...this.#wires.map((wire) => `wire ${wire};`),
      ...instances,
      ...assignments,
      'endmodule\n',
    ].join('\n');
  }
}

export const hasReset = (cell) => /[nd]$/.test(cell);
export const railPorts = ({ name, word }) => word[0].map((_, rail) => `${name}_${rail}`);
