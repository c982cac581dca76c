import { ONE, ZERO } from '../netlist.js';
import type { Context } from './context.js';
import { isNumber, resize, toBits, toCondition, toConstant, toNumber } from './convert.js';
import { type Bit, type Operator, UNKNOWN } from './logic.js';
import type { Scope } from './scope.js';
import {
  arrayOf,
  ascending,
  bitValue,
  integerValue,
  realValue,
  scalarAt,
  type Type,
  type Value,
  vectorValue,
} from './value.js';

const ARITHMETIC: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  mod: (left, right) => ((left % right) + right) % right,
  '**': (left, right) => left ** right,
  '<<': (left, right) => left * 2 ** right,
  '>>': (left, right) => Math.floor(left / 2 ** right),
};

/** Each tests the difference of its operands. */
const ORDERINGS: Readonly<Record<string, (difference: number) => boolean>> = {
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};

export function isBitwise(operator: string): boolean {
  return /^~?[&|^]$/.test(operator);
}

function bitwiseOperator(operator: string): Operator {
  if (operator.endsWith('&')) return '&';
  return operator.endsWith('|') ? '|' : '^';
}

/** Verilog widens the operands of a bitwise operator to the width of what receives the result. */
function widthFor(hint: Type | undefined, scope: Scope): number {
  return scope.language === 'verilog' && hint?.isLogic ? hint.size : 0;
}

function shaped(like: Value, bits: readonly Bit[]): Value {
  return like.type.isLogic && like.type.size === bits.length ? { type: like.type, slots: bits } : vectorValue(bits);
}

export function applyUnary(operator: string, operand: Value, scope: Scope, hint?: Type): Value {
  const { context } = scope;
  const { logic } = context;
  if (operator === '!') return bitValue(logic.not(toCondition(operand, context)));
  if (operator === '??') return bitValue(toCondition(operand, context));
  if (isBitwise(operator)) {
    const reduced = logic.reduce(bitwiseOperator(operator), toBits(operand, context));
    return bitValue(operator[0] === '~' ? logic.not(reduced) : reduced);
  }
  if (operator === '~' && operand.type.isLogic) {
    const bits = resize(operand.slots, Math.max(operand.type.size, widthFor(hint, scope)));
    return shaped(
      operand,
      bits.map((bit) => logic.not(bit)),
    );
  }
  const operate = (number: number): number => {
    if (operator === 'abs') return Math.abs(number);
    return operator === '+' ? number : 0 - number - Number(operator === '~');
  };
  const result = context.integers.apply(toNumber(operand, context), 0, operate);
  return operand.type.kind === 'real' ? realValue(result) : integerValue(result);
}

export function applyBinary(operator: string, left: Value, right: Value, scope: Scope, hint?: Type): Value {
  const { context } = scope;
  const { logic, integers } = context;
  if (isBitwise(operator)) return bitwise(operator, left, right, scope, hint);
  if (operator === 'concat') return concatenate(left, right, hint);
  if (operator === '&&' || operator === '||') {
    return bitValue(logic.combine(bitwiseOperator(operator), toCondition(left, context), toCondition(right, context)));
  }
  if (/^[=!]=/.test(operator)) {
    const same = equal(left, right, operator.endsWith('?'), scope);
    return bitValue(operator[0] === '!' ? logic.not(same) : same);
  }
  if ((operator === '<<' || operator === '>>') && left.type.isLogic) return shift(operator, left, right, scope, hint);
  const [first, second] = [toNumber(left, context), toNumber(right, context)];
  if (operator in ORDERINGS) {
    return bitValue(integers.when(integers.apply(first, second, ARITHMETIC['-']), ORDERINGS[operator]));
  }
  const operate = ARITHMETIC[operator] ?? context.unsupported(`the operator "${operator}"`);
  if (left.type.kind === 'real' || right.type.kind === 'real') return realValue(integers.apply(first, second, operate));
  return integerValue(integers.apply(first, second, (one, other) => Math.trunc(operate(one, other)) + 0));
}

function bitwise(operator: string, left: Value, right: Value, scope: Scope, hint?: Type): Value {
  const { context } = scope;
  const operands = [toBits(left, context), toBits(right, context)];
  const width = Math.max(operands[0].length, operands[1].length, widthFor(hint, scope));
  // VHDL applies a lone bit to every bit of a vector.
  const [first, second] = operands.map((bits) => {
    if (scope.language === 'verilog' || bits.length === width) return resize(bits, width);
    return bits.length === 1 ? new Array<Bit>(width).fill(bits[0]) : context.fail('these operands differ in length');
  });
  const bits = first.map((bit, index) => context.logic.combine(bitwiseOperator(operator), bit, second[index]));
  return shaped(left, operator[0] === '~' ? bits.map((bit) => context.logic.not(bit)) : bits);
}

function shift(operator: string, left: Value, right: Value, scope: Scope, hint?: Type): Value {
  const { context } = scope;
  if (right.type.isLogic && right.slots.some((bit) => bit !== ZERO && bit !== ONE)) {
    context.unsupported('a shift by a signal');
  }
  const bits = resize(left.slots, Math.max(left.type.size, widthFor(hint, scope)));
  const distance = toConstant(right, context) * (operator === '<<' ? 1 : -1);
  return shaped(
    left,
    bits.map((_, index) => bits[index + distance] ?? ZERO),
  );
}

/** A net is never `x`, so it equals one only where `x` is a wildcard. */
function equal(left: Value, right: Value, wildcards: boolean, { context, language }: Scope): Bit {
  const { logic, integers } = context;
  const sameBit = (first: Bit, second: Bit): Bit => {
    if (first === UNKNOWN || second === UNKNOWN) return wildcards || first === second ? ONE : ZERO;
    return logic.not(logic.combine('^', first, second));
  };
  const sameNumber = (first: number, second: number): Bit =>
    integers.when(integers.apply(first, second, ARITHMETIC['-']), (difference) => difference === 0);
  const isBits = ({ type }: Value): boolean => type.isLogic || type.kind === 'integer';
  if ((left.type.isLogic || right.type.isLogic) && isBits(left) && isBits(right)) {
    const exact = language === 'vhdl' && left.type.isLogic && right.type.isLogic;
    if (exact && left.type.size !== right.type.size) return ZERO;
    const width = Math.max(...[left, right].map(({ type }) => (type.isLogic ? type.size : 54)));
    const [first, second] = [left, right].map((value) => resize(toBits(value, context, width), width));
    return logic.reduce(
      '&',
      first.map((bit, index) => sameBit(bit, second[index])),
    );
  }
  if (left.type.size !== right.type.size) return ZERO;
  const sameAt = (slot: number, offset: number): Bit =>
    (isNumber(scalarAt(left.type, offset).type) ? sameNumber : sameBit)(slot, right.slots[offset]);
  return logic.reduce('&', left.slots.map(sameAt));
}

function depthOf(type: Type): number {
  return type.kind === 'array' ? 1 + depthOf(type.element) : 0;
}

/** VHDL's `&`, each side of which is an array or one of its elements. */
function concatenate(left: Value, right: Value, hint?: Type): Value {
  const deeper = depthOf(left.type) >= depthOf(right.type) ? left.type : right.type;
  const joinsElements = deeper.kind !== 'array' || (hint !== undefined && depthOf(hint) > depthOf(deeper));
  const element = joinsElements ? deeper : deeper.element;
  const slots = left.slots.concat(right.slots);
  return { type: arrayOf(element, ascending(Math.ceil(slots.length / (element.size || 1)))), slots };
}

export function constantsOf(values: readonly Value[], context: Context): number[] {
  return values.map((value) => (value.type.kind === 'real' ? value.slots[0] : toConstant(value, context)));
}
