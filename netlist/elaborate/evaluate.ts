/** Evaluates expressions. Constants and signals go the same way: a signal's value is its nets, or logic on them. */
import { checkLimit } from '../limits.js';
import { ONE, ZERO } from '../netlist.js';
import { rootName } from '../syntax/build.js';
import type { Application, Expression } from '../syntax/tree.js';
import { evaluateAggregate } from './aggregate.js';
import { callFunction, callOperator, callStandard } from './call.js';
import { choose, coerce, isNumber, resize, toBits, toCondition, toConstant } from './convert.js';
import { type Bit, UNKNOWN } from './logic.js';
import { implicitWire, objectValue, resolveName, scopeNamed, undeclared } from './names.js';
import { applyBinary, applyUnary, isBitwise } from './operators.js';
import type { Binding, Scope } from './scope.js';
import { attributeOf, select, selectField } from './select.js';
import { STANDARD_CONSTANTS } from './standard.js';
import { asAttribute, lastName, typeNamed } from './types.js';
import {
  arrayOf,
  ascending,
  BIT,
  bitValue,
  INTEGER,
  integerValue,
  openArrayOf,
  realValue,
  type Type,
  type Value,
  vectorValue,
} from './value.js';

/** `hint` is the type of whatever receives the value. */
export function evaluate(expression: Expression, scope: Scope, hint?: Type): Value {
  const value = evaluateUnchecked(expression, scope, hint);
  // A name costs nothing however wide it is, for its slots are shared.
  if (expression.kind === 'name') return value;
  checkLimit('width', value.slots.length, scope.context.at);
  scope.context.spend(1 + (value.slots.length >> 1));
  return value;
}

function evaluateUnchecked(expression: Expression, scope: Scope, hint?: Type): Value {
  switch (expression.kind) {
    case 'name':
      return evaluateName(expression.name, scope);
    case 'integer':
      return integerValue(scope.context.integers.checked(expression.value));
    case 'real':
      return realValue(scope.context.integers.checked(expression.value));
    case 'bit':
      return bitValue(bitOfDigit(expression.digits));
    case 'bits': {
      const slots = Array.from(expression.digits, bitOfDigit);
      return scope.language === 'vhdl' ? { type: arrayOf(BIT, ascending(slots.length)), slots } : vectorValue(slots);
    }
    case 'string': {
      const slots = Array.from(expression.text, (character) => character.charCodeAt(0));
      return { type: arrayOf(INTEGER, { left: 1, right: slots.length, step: 1 }), slots };
    }
    case 'apply':
    case 'call':
      return evaluateApplication(expression, scope, hint);
    case 'member':
      return evaluateMember(expression.base, expression.name, scope);
    case 'attribute':
      return attributeOf(expression.base, expression.name, undefined, scope);
    case 'unary': {
      const { operator } = expression;
      const operand = evaluate(expression.operand, scope, operator === '~' ? hint : undefined);
      return callOperator(operator, [operand], scope) ?? applyUnary(operator, operand, scope, hint);
    }
    case 'binary':
      return evaluateBinary(expression.operator, expression.left, expression.right, scope, hint);
    case 'choice':
      return evaluateChoice(evaluateCondition(expression.condition, scope), expression.yes, expression.no, scope, hint);
    case 'concatenation':
      return evaluateConcatenation(expression.parts, expression.count, scope);
    case 'aggregate':
      return evaluateAggregate(expression, scope, hint);
    case 'unsupported':
      return scope.context.unsupported(expression.what);
    default:
      return scope.context.fail('a value is needed here, not a range');
  }
}

export function evaluateCondition(expression: Expression, scope: Scope): Bit {
  return toCondition(evaluate(expression, scope), scope.context);
}

function bitOfDigit(digit: string): Bit {
  return digit === 'x' ? UNKNOWN : Number(digit);
}

function evaluateName(name: string, scope: Scope): Value {
  const binding = scope.lookUp(name);
  if (binding) return read(binding, name, scope);
  if (scope.language === 'verilog') {
    return name.startsWith('$') ? scope.context.unsupported(`"${name}"`) : objectValue(implicitWire(name, scope));
  }
  const overloads = scope.overloads(name);
  if (overloads.length > 0) return callFunction(overloads, [], scope);
  return STANDARD_CONSTANTS.get(name.toLowerCase()) ?? scope.context.fail(undeclared(name, scope));
}

function read(binding: Binding, name: string, { process, context }: Scope): Value {
  if (binding.kind === 'value') return binding.value;
  if (binding.kind !== 'object') return context.fail(`"${name}" is not a signal or a constant`);
  if (!process) return objectValue(binding);
  const value = process.integers.get(binding)?.value ?? objectValue(binding);
  const slots = binding.signal ? process.read(value.slots) : value.slots;
  return slots === value.slots ? value : { type: value.type, slots };
}

function evaluateMember(base: Expression, name: string, scope: Scope): Value {
  const inner = scopeNamed(base, scope);
  if (inner)
    return read(inner.own(name) ?? scope.context.fail(`"${lastName(base)}" declares no "${name}"`), name, scope);
  const root = rootName(base);
  if (root !== undefined && scope.language === 'verilog' && !scope.lookUp(root) && !scope.packageNamed(root)) {
    scope.context.unsupported(`"${root}.${name}", a name that reaches into another module,`);
  }
  return selectField(evaluate(base, scope), name, base, scope);
}

function evaluateApplication(application: Application, scope: Scope, hint?: Type): Value {
  const { base, operands } = application;
  const attribute = asAttribute(application);
  if (attribute) return attributeOf(attribute.base, attribute.name, attribute.operand, scope);
  const binding = application.kind === 'call' ? undefined : resolveName(base, scope);
  const mayBeCall = application.kind === 'call' || (!binding && scope.language === 'vhdl');
  if (binding?.kind === 'type' || mayBeCall) {
    const called = evaluateCall(application, scope, hint);
    if (called) return called;
  }
  if (base.kind === 'name' && !binding) scope.context.fail(undeclared(base.name, scope));
  return operands.reduce(
    (value, { actual }) => select(value, actual ?? scope.context.fail('an index is missing'), base, scope),
    evaluate(base, scope),
  );
}

/** A conversion or a call, unless the name turns out to be that of a record's field. */
function evaluateCall({ kind, base, operands }: Application, scope: Scope, hint?: Type): Value | undefined {
  if (base.kind !== 'name' && base.kind !== 'member')
    return kind === 'call' ? scope.context.fail('this is no function') : undefined;
  const home = base.kind === 'name' ? scope : scopeNamed(base.base, scope);
  if (!home && kind === 'apply' && scope.lookUp(rootName(base) ?? '')) return undefined;
  const overloads = home?.overloads(base.name) ?? [];
  if (overloads.length > 0) return callFunction(overloads, operands, scope, hint);
  const type = typeNamed(base, scope);
  const operand = operands[0]?.actual;
  if (type && operand) return coerce(evaluate(operand, scope, type), type, scope);
  return callStandard(base.name, operands, scope);
}

function evaluateBinary(operator: string, first: Expression, second: Expression, scope: Scope, hint?: Type): Value {
  const isShift = operator === '<<' || operator === '>>';
  const hintFor = (operand: Expression, other?: Type): Type | undefined => {
    if (operator === 'concat') return hintInConcatenation(operand, hint);
    return isBitwise(operator) || isShift ? hint : other;
  };
  const left = evaluate(first, scope, hintFor(first));
  const decided = decidedBy(left, operator, scope, hint);
  if (decided !== undefined) return bitValue(decided);
  const right = evaluate(second, scope, isShift ? undefined : hintFor(second, left.type));
  return callOperator(operator, [left, right], scope) ?? applyBinary(operator, left, right, scope, hint);
}

/** A side of VHDL's `&` is an array of any length, or else one record of it. */
function hintInConcatenation(operand: Expression, whole: Type | undefined): Type | undefined {
  if (whole?.kind !== 'array') return undefined;
  const isElement =
    operand.kind === 'aggregate' && operand.elements.every(({ choices }) => choices[0]?.kind !== 'range');
  return isElement && whole.element.kind === 'record' ? whole.element : openArrayOf(whole.element);
}

/** The result, if the left side alone gives it. The right is then often meaningless: `i > 0 and a(i - 1) = '1'`. */
function decidedBy(left: Value, operator: string, { language, context }: Scope, hint?: Type): Bit | undefined {
  const isBoolean = language === 'vhdl' && left.type.kind === 'bit' && hint?.kind !== 'array';
  if (!(isBoolean ? /^[&|]$/ : /^(&&|\|\|)$/).test(operator)) return undefined;
  const deciding = operator.startsWith('&') ? ZERO : ONE;
  return toCondition(left, context) === deciding ? deciding : undefined;
}

function evaluateChoice(condition: Bit, first: Expression, second: Expression, scope: Scope, hint?: Type): Value {
  const { context } = scope;
  if (condition === ONE || condition === ZERO) return evaluate(condition === ONE ? first : second, scope, hint);
  const [yes, no] = [evaluate(first, scope, hint), evaluate(second, scope, hint)];
  if (isNumber(yes.type) && isNumber(no.type)) return choose(condition, yes, no.slots, context);
  const sides = [toBits(yes, context), toBits(no, context)];
  const [left, right] = sides.map((bits) => resize(bits, Math.max(sides[0].length, sides[1].length)));
  return choose(condition, vectorValue(left), right, context);
}

function evaluateConcatenation(parts: readonly Expression[], count: Expression | undefined, scope: Scope): Value {
  const { context } = scope;
  let width = 0;
  const bits = parts.flatMap((part) => {
    const own = toBits(evaluate(part, scope), context);
    width += own.length;
    checkLimit('width', width, context.at);
    return own;
  });
  const times = count ? Math.max(0, toConstant(evaluate(count, scope), context)) : 1;
  checkLimit('width', times * bits.length, context.at);
  return vectorValue(Array.from({ length: times * bits.length }, (_, index) => bits[index % bits.length]));
}
