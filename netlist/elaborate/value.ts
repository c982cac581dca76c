import type { Bit } from './logic.js';

export interface Range {
  readonly left: number;
  readonly right: number;
  readonly step: 1 | -1;
}

interface Sized {
  /** How many scalars it holds. */
  readonly size: number;
  /** Whether they are all bits, so that a signal of the type is a set of nets. */
  readonly isLogic: boolean;
}

export interface ArrayType extends Sized, Range {
  readonly kind: 'array';
  readonly element: Type;
  /** Whether its bounds are still to come from a value. */
  readonly isOpen: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
}

export interface RecordType extends Sized {
  readonly kind: 'record';
  readonly fields: readonly Field[];
}

/** Booleans are bits, and characters, times and enumerations are integers. */
export interface ScalarType extends Sized {
  readonly kind: 'bit' | 'integer' | 'real';
  readonly bounds?: Range;
}

export type Type = ScalarType | ArrayType | RecordType;

/** A constant or a signal. Its scalars lie flat from left to right, each a `Bit` or a number as the type says. */
export interface Value {
  readonly type: Type;
  readonly slots: readonly number[];
}

export const BIT: Type = { kind: 'bit', size: 1, isLogic: true };
export const REAL: Type = { kind: 'real', size: 1, isLogic: false };
export const INTEGER: Type = {
  kind: 'integer',
  size: 1,
  isLogic: false,
  bounds: { left: -(2 ** 31), right: 2 ** 31 - 1, step: 1 },
};

export const bitValue = (bit: Bit): Value => ({ type: BIT, slots: [bit] });
export const integerValue = (integer: number): Value => ({ type: INTEGER, slots: [integer] });
export const realValue = (real: number): Value => ({ type: REAL, slots: [real] });

export function lengthOf({ left, right, step }: Range): number {
  return Math.max(0, (right - left) * step + 1);
}

export function ascending(length: number): Range {
  return { left: 0, right: length - 1, step: 1 };
}

export function arrayOf(
  element: Type,
  { left, right, step }: Range,
  isOpen = element.kind === 'array' && element.isOpen,
): ArrayType {
  const size = lengthOf({ left, right, step }) * element.size;
  return { kind: 'array', left, right, step, element, isOpen, size, isLogic: element.isLogic };
}

export function openArrayOf(element: Type): ArrayType {
  return arrayOf(element, ascending(0), true);
}

export function isOpen(type: Type): boolean {
  return type.kind === 'array' && type.isOpen;
}

/** Bits numbered down to 0. */
export function vectorValue(bits: readonly Bit[]): Value {
  return { type: arrayOf(BIT, { left: bits.length - 1, right: 0, step: -1 }), slots: bits };
}

export function recordOf(members: readonly { readonly name: string; readonly type: Type }[]): RecordType {
  let size = 0;
  const fields = members.map(({ name, type }) => {
    size += type.size;
    return { name, type, offset: size - type.size };
  });
  return { kind: 'record', fields, size, isLogic: fields.every(({ type }) => type.isLogic) };
}

export function fieldNamed({ fields }: RecordType, name: string): Field | undefined {
  const lowered = name.toLowerCase();
  return fields.find((field) => field.name === name) ?? fields.find((field) => field.name.toLowerCase() === lowered);
}

/** The type of one scalar, and what follows a signal's name to name it: `[3].rail0`. */
export function scalarAt(type: Type, offset: number): { type: Type; suffix: string } {
  let [inner, rest, suffix] = [type, offset, ''];
  while (inner.kind === 'array' || inner.kind === 'record') {
    if (inner.kind === 'array') {
      suffix += `[${inner.left + inner.step * Math.floor(rest / inner.element.size)}]`;
      rest %= inner.element.size;
      inner = inner.element;
    } else {
      const field = inner.fields.findLast((candidate) => candidate.offset <= rest) ?? inner.fields[0];
      suffix += `.${field.name}`;
      rest -= field.offset;
      inner = field.type;
    }
  }
  return { type: inner, suffix };
}

/** Whether two types differ at most in their bounds. */
export function sameShape(first: Type, second: Type): boolean {
  if (first.kind === 'array' && second.kind === 'array') return sameShape(first.element, second.element);
  return first.kind === second.kind && (first.kind !== 'record' || first.size === second.size);
}

export function describeRange({ left, right, step }: Range): string {
  return `${left} ${step === 1 ? 'to' : 'down to'} ${right}`;
}
