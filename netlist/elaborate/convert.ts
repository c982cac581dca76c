/** Conversions between the kinds of value. */
import { ONE, ZERO } from '../netlist.js';
import { plural } from '../wording.js';
import type { Context } from './context.js';
import { isVarying } from './integers.js';
import type { Bit } from './logic.js';
import type { Scope } from './scope.js';
import { isOpen, scalarAt, type Type, type Value } from './value.js';

const INTEGER_BITS = 32;

export function isNumber({ kind }: Type): boolean {
  return kind === 'integer' || kind === 'real';
}

/** An integer, which may depend on signals, or a real. */
export function toNumber({ type, slots }: Value, context: Context): number {
  if (isNumber(type)) return slots[0];
  return type.isLogic ? context.integers.fromBits(slots) : context.fail('a number is needed here');
}

export function toConstant(value: Value, context: Context): number {
  const number = toNumber(value, context);
  if (isVarying(number)) context.fail('a constant is needed here, but this depends on a signal or an undeclared name');
  return Math.round(number);
}

export function toBits({ type, slots }: Value, context: Context, width = INTEGER_BITS): readonly Bit[] {
  if (type.isLogic) return slots;
  return type.kind === 'integer' ? context.integers.toBits(slots[0], width) : context.fail('bits are needed here');
}

export function toCondition(value: Value, context: Context): Bit {
  if (isNumber(value.type)) return context.integers.when(value.slots[0], (number) => number !== 0);
  return context.logic.reduce('|', toBits(value, context));
}

/** Cuts or pads on the left, as Verilog does. */
export function resize(bits: readonly Bit[], width: number): readonly Bit[] {
  if (bits.length >= width) return bits.length === width ? bits : bits.slice(bits.length - width);
  return new Array<Bit>(width - bits.length).fill(ZERO).concat(bits);
}

/** A value as it is once assigned to something of a type. */
export function coerce(value: Value, type: Type, { context, language }: Scope): Value {
  if (isOpen(type)) return value;
  if (isNumber(type)) {
    const number = toNumber(value, context);
    const rounds = type.kind === 'integer' && value.type.kind === 'real';
    return { type, slots: [rounds ? Math.sign(number) * Math.round(Math.abs(number)) : number] };
  }
  const slots = type.isLogic ? toBits(value, context, type.size) : value.slots;
  if (slots.length === type.size) return { type, slots };
  if (language === 'verilog' && type.isLogic) return { type, slots: resize(slots, type.size) };
  return context.fail(`this gives ${plural(slots.length, type.isLogic ? 'bit' : 'value')} where ${type.size} must go`);
}

/** One of two values of a type, as a condition says. */
export function choose(condition: Bit, yes: Value, no: readonly number[], context: Context): Value {
  if (condition === ONE) return yes;
  const { type } = yes;
  const slots = yes.slots.map((slot, offset) =>
    type.isLogic || scalarAt(type, offset).type.isLogic
      ? context.logic.choose(condition, slot, no[offset])
      : context.integers.choose(condition, slot, no[offset]),
  );
  return { type, slots };
}
