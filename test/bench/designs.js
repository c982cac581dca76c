// The benchmark's families of designs. Each gives its netlist, and `answers`, which works out the right columns of
// outputs for some columns of inputs by plain arithmetic.
import { Builder, times } from './builder.js';

const and = (builder, [x0, x1], [y0, y1]) => [builder.gate('thand0', [x0, y0, x1, y1]), builder.gate('th22', [x1, y1])];

const xor = (builder, [x0, x1], [y0, y1]) => [
  builder.gate('th24comp', [x0, y1, y0, x1]),
  builder.gate('th24comp', [x0, y0, x1, y1]),
];

/** Adds one, two or three bits. One bit has no carry. */
function add(builder, bits) {
  const rail = (value) => bits.map((bit) => bit[value]);
  if (bits.length === 1) return { sum: bits[0] };
  if (bits.length === 2) {
    return { sum: xor(builder, ...bits), carry: [builder.gate('th12', rail(0)), builder.gate('th22', rail(1))] };
  }
  const carry = times(2, (value) => builder.gate('th23', rail(value)));
  return { sum: times(2, (value) => builder.gate('th34w2', [carry[1 - value], ...rail(value)])), carry };
}

/** A carry-save array. Its bits lie in columns by weight; each row adds a partial product, and a ripple ends it. */
function multiplier(name, width, isPipelined) {
  const builder = new Builder(name);
  let heights = times(2 * width, () => 0);
  const columnsIn = (bits) => heights.map((height) => bits.splice(0, height));
  const row = (shift) => (word) => {
    const [multiplicand, [factor, ...factors]] = [word.slice(0, width), word.slice(width, 2 * width - shift)];
    const columns = columnsIn(word.slice(2 * width - shift));
    for (const [weight, bit] of multiplicand.entries()) columns[shift + weight].push(and(builder, bit, factor));
    const sums = columns.map((column) => (column.length > 0 ? add(builder, column) : {}));
    const reduced = sums.map(({ sum }, weight) => [sums[weight - 1]?.carry, sum].filter(Boolean));
    heights = reduced.map((column) => column.length);
    return [...(factors.length > 0 ? multiplicand : []), ...factors, ...reduced.flat()];
  };
  const finish = (word) => ripple(builder, columnsIn([...word])).sums;
  const steps = [...times(width, row), finish];
  const stages = isPipelined ? steps : [(inputs) => steps.reduce((word, step) => step(word), inputs)];
  builder.output('p', builder.pipeline([...builder.input('a', width), ...builder.input('b', width)], stages));
  return { builder, answers: ({ a, b }) => ({ p: a.map((value, token) => value * b[token]) }) };
}

function ripple(builder, columns) {
  let carry;
  const sums = columns.map((column) => {
    const added = add(builder, carry ? [...column, carry] : column);
    carry = added.carry;
    return added.sum;
  });
  return { sums, carry };
}

function accumulator(name, width) {
  const builder = new Builder(name);
  const addend = builder.input('x', width);
  const next = (state) => {
    const columns = addend.map((bit, weight) => [bit, state[weight]]);
    const { sums, carry } = ripple(builder, columns.slice(0, -1));
    return [...sums, xor(builder, xor(builder, ...columns.at(-1)), carry)];
  };
  builder.output('sum', builder.loop(Array(width).fill(2), Array(width).fill(0), next));
  const answers = ({ x }) => {
    const sum = [];
    for (const value of x) sum.push(BigInt.asUintN(width, (sum.at(-1) ?? 0n) + value));
    return { sum };
  };
  return { builder, answers };
}

const FAMILIES = {
  pipemult: (name, width) => multiplier(name, width, true),
  mult: (name, width) => multiplier(name, width, false),
  accumulator,
};

/** `pipemultN`, `multN` or `accumulatorN`, for a width of 2 or more. Any other name gives nothing. */
export function generate(name) {
  const [, family, width] = /^(pipemult|mult|accumulator)([2-9]|[1-9]\d+)$/.exec(name) ?? [];
  return FAMILIES[family]?.(name, Number(width));
}
