/** The types, constants and functions that VHDL's standard packages and Verilog's system functions supply. */
import { checkLimit } from '../limits.js';
import { ONE, ZERO } from '../netlist.js';
import { resize, toBits, toConstant, toNumber } from './convert.js';
import { applyBinary, applyUnary, constantsOf } from './operators.js';
import type { Scope } from './scope.js';
import {
  BIT,
  bitValue,
  INTEGER,
  integerValue,
  openArrayOf,
  REAL,
  realValue,
  type Type,
  type Value,
  vectorValue,
} from './value.js';

function each<T>(names: string, meaning: T): [string, T][] {
  return names.split(' ').map((name) => [name, meaning]);
}

export const STANDARD_TYPES: ReadonlyMap<string, Type> = new Map([
  ...each('bit boolean std_logic std_ulogic x01 ux01 x01z', BIT),
  ...each('integer natural positive character time delay_length', INTEGER),
  ...each('real', REAL),
  ...each('bit_vector boolean_vector std_logic_vector std_ulogic_vector unsigned signed', openArrayOf(BIT)),
  ...each('string integer_vector time_vector', openArrayOf(INTEGER)),
]);

export const STANDARD_CONSTANTS: ReadonlyMap<string, Value> = new Map([
  ['true', bitValue(ONE)],
  ['false', bitValue(ZERO)],
  ['math_e', realValue(Math.E)],
  ['math_pi', realValue(Math.PI)],
]);

interface StandardFunction {
  readonly inputs: number;
  readonly apply: (operands: readonly Value[], scope: Scope) => Value;
}

function onReals(operate: (...operands: number[]) => number, inputs = 1): StandardFunction {
  const apply = (operands: readonly Value[], { context }: Scope): Value =>
    realValue(context.integers.checked(operate(...constantsOf(operands, context))));
  return { inputs, apply };
}

function onIntegers(operate: (...operands: number[]) => number, inputs = 1): StandardFunction {
  return { inputs, apply: (operands, { context }) => integerValue(operate(...constantsOf(operands, context))) };
}

const reduction = (operator: string): StandardFunction => ({
  inputs: 1,
  apply: ([operand], scope) => applyUnary(operator, operand, scope),
});

const shifting = (operator: string): StandardFunction => ({
  inputs: 2,
  apply: ([left, right], scope) => applyBinary(operator, left, right, scope),
});

export function toVector([value, size]: readonly Value[], { context }: Scope): Value {
  const width = Math.max(0, toConstant(size, context));
  checkLimit('width', width, context.at);
  return vectorValue(resize(toBits(value, context, width), width));
}

function countOnes([value]: readonly Value[], scope: Scope): Value {
  const bits = toBits(value, scope.context);
  return bits.reduce((count, bit) => applyBinary('+', count, bitValue(bit), scope), integerValue(0));
}

const UNCHANGED =
  'to_bit to_bitvector to_stdulogic to_stdlogicvector to_stdulogicvector to_slv to_x01 to_ux01 to_x01z to_01 $unsigned';

export const STANDARD_FUNCTIONS: ReadonlyMap<string, StandardFunction> = new Map([
  ...each('ceil $ceil', onReals(Math.ceil)),
  ...each('floor $floor', onReals(Math.floor)),
  ...each('round', onReals(Math.round)),
  ...each('trunc', onReals(Math.trunc)),
  ...each('sqrt $sqrt', onReals(Math.sqrt)),
  ...each('exp $exp', onReals(Math.exp)),
  ...each('log2', onReals(Math.log2)),
  ...each('log10 $log10', onReals(Math.log10)),
  ...each(
    'log $ln',
    onReals((real, base = Math.E) => (base === Math.E ? Math.log(real) : Math.log2(real) / Math.log2(base))),
  ),
  ...each('$itor', onReals(Number)),
  ...each('$pow', onReals(Math.pow, 2)),
  ...each('realmax', onReals(Math.max, 2)),
  ...each('realmin', onReals(Math.min, 2)),
  ...each('maximum', onIntegers(Math.max, 2)),
  ...each('minimum', onIntegers(Math.min, 2)),
  ...each('$rtoi', onIntegers(Math.trunc)),
  ...each(
    '$clog2',
    onIntegers((count) => (count > 1 ? (count - 1).toString(2).length : 0)),
  ),
  ...['and &', 'or |', 'xor ^', 'nand ~&', 'nor ~|', 'xnor ~^']
    .map((pair) => pair.split(' '))
    .flatMap(([name, operator]) => each(`${name}_reduce`, reduction(operator))),
  ...each('shift_left', shifting('<<')),
  ...each('shift_right', shifting('>>')),
  ...each<StandardFunction>(UNCHANGED, { inputs: 1, apply: ([value]) => value }),
  ...each<StandardFunction>('is_x $isunknown', { inputs: 1, apply: () => bitValue(ZERO) }),
  ...each('to_unsigned to_signed conv_unsigned conv_std_logic_vector resize', { inputs: 2, apply: toVector }),
  ...each('$countones', { inputs: 1, apply: countOnes }),
  ...each<StandardFunction>('to_integer conv_integer', {
    inputs: 1,
    apply: ([value], { context }) => integerValue(toNumber(value, context)),
  }),
]);
