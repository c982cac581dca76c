import { BIT_SYNTAX } from '../syntax/build.js';
import type { Association, Expression, FunctionDeclaration } from '../syntax/tree.js';
import { plural } from '../wording.js';
import { coerce } from './convert.js';
import { evaluate } from './evaluate.js';
import { declareVariable, Execution } from './execute.js';
import { undeclared } from './names.js';
import type { Overload, Scope } from './scope.js';
import { attributeOf } from './select.js';
import { STANDARD_FUNCTIONS, STANDARD_TYPES, toVector } from './standard.js';
import { lastName, resolveType, typeNamed } from './types.js';
import { BIT, INTEGER, sameShape, type Type, type Value } from './value.js';

/** The VHDL operators that a package may define for its records, as the syntax tree spells them. */
const OPERATOR_NAMES: Readonly<Record<string, string>> = {
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '~&': 'nand',
  '~|': 'nor',
  '~^': 'xnor',
  '~': 'not',
  '==': '=',
  '!=': '/=',
};

/** Calls the overload that fits the arguments, and of several the one that gives what is wanted. */
export function callFunction(
  overloads: readonly Overload[],
  operands: readonly Association[],
  scope: Scope,
  hint?: Type,
): Value {
  const calls = overloads.flatMap((overload) => {
    const values = argumentsFor(overload, operands, scope, overloads.length > 1);
    return values ? [{ overload, values }] : [];
  });
  const gives = ({ overload }: (typeof calls)[number]): boolean =>
    hint !== undefined && sameShape(resolveType(overload.declaration.result, overload.scope), hint);
  const call = calls.length > 1 ? (calls.find(gives) ?? calls[0]) : calls[0];
  if (call) return invoke(call.overload, call.values);
  const [{ name, body }] = overloads.map(({ declaration }) => declaration);
  if (body[0]?.kind === 'unsupported') scope.context.unsupported(body[0].what);
  return scope.context.fail(`no function "${name}" takes these arguments`);
}

function typesOf({ declaration, scope }: Overload): Type[] {
  return declaration.inputs.map(({ type }) => resolveType(type ?? BIT_SYNTAX, scope));
}

function argumentsFor(
  overload: Overload,
  operands: readonly Association[],
  scope: Scope,
  checksTypes: boolean,
): Value[] | undefined {
  const { inputs } = overload.declaration;
  const actuals = inputs.map(({ name }, position): Expression | undefined => {
    const named = operands.find(({ formal }) => formal && scope.fold(lastName(formal)) === scope.fold(name));
    return (named ?? (operands[position]?.formal ? undefined : operands[position]))?.actual;
  });
  const isComplete = inputs.every(({ initial }, position) => actuals[position] ?? initial);
  if (!isComplete || actuals.filter(Boolean).length !== operands.length) return undefined;
  const types = typesOf(overload);
  const values = inputs.flatMap(({ initial }, position) => {
    const actual = actuals[position];
    const expression = actual ?? initial;
    return expression ? [evaluate(expression, actual ? scope : overload.scope, types[position])] : [];
  });
  return !checksTypes || values.every(({ type }, position) => sameShape(type, types[position])) ? values : undefined;
}

function hasRecords(type: Type): boolean {
  return type.kind === 'array' ? hasRecords(type.element) : type.kind === 'record';
}

/** The user's own meaning of an operator on records, if there is one. */
export function callOperator(operator: string, values: readonly Value[], scope: Scope): Value | undefined {
  if (scope.language !== 'vhdl' || !values.some(({ type }) => hasRecords(type))) return undefined;
  const overload = scope.overloads(OPERATOR_NAMES[operator] ?? operator).find((candidate) => {
    const types = typesOf(candidate);
    return types.length === values.length && types.every((type, position) => sameShape(type, values[position].type));
  });
  return overload && invoke(overload, values);
}

function invoke(overload: Overload, values: readonly Value[]): Value {
  const { declaration } = overload;
  const { context } = overload.scope;
  return context.descend('recursion', () => {
    context.at = declaration.at;
    context.spend(16 + declaration.declarations.length);
    const scope = overload.scope.child();
    scope.builder = undefined;
    const types = typesOf(overload);
    declaration.inputs.forEach(({ name }, position) => {
      context.spend(values[position].slots.length >> 3);
      scope.bindValue(name, coerce(values[position], types[position], scope));
    });
    return run(declaration, scope);
  });
}

/** A Verilog function also gives its result by assigning to its own name. */
function run({ name, result, declarations, body, at }: FunctionDeclaration, scope: Scope): Value {
  const named =
    scope.language === 'verilog' ? declareVariable({ kind: 'variable', name, type: result, at }, scope) : undefined;
  for (const local of declarations) {
    if (local.kind === 'variable' || local.kind === 'constant') declareVariable(local, scope);
    else scope.declare(local);
  }
  const execution = new Execution(resolveType(result, scope));
  return (
    execution.runFunction(body, scope, named?.value) ?? scope.context.fail(`function "${name}" returns nothing`, at)
  );
}

export function callStandard(name: string, operands: readonly Association[], scope: Scope): Value {
  const { context } = scope;
  const actuals = operands.flatMap(({ actual }) => actual ?? []);
  if (name === '$cast') return cast(actuals[0], actuals[1], scope);
  if (/^\$(bits|size|left|right|low|high)$/.test(name) && actuals.length > 0) {
    return attributeOf(actuals[0], name.slice(1), actuals[1], scope);
  }
  if (/^(rising|falling)_edge$/i.test(name)) context.unsupported('clocked logic');
  const standard =
    scope.language === 'vhdl' || name.startsWith('$') ? STANDARD_FUNCTIONS.get(scope.fold(name)) : undefined;
  if (!standard) {
    if (scope.missingPackages().length > 0 || !scope.process) context.fail(undeclared(name, scope));
    return context.unsupported(`"${name}", which the sources do not declare,`);
  }
  if (actuals.length < standard.inputs) context.fail(`"${name}" needs ${plural(standard.inputs, 'argument')}`);
  return standard.apply(
    actuals.map((actual) => evaluate(actual, scope)),
    scope,
  );
}

/** SystemVerilog's `type'(value)` or `width'(value)`. */
function cast(mark: Expression | undefined, operand: Expression | undefined, scope: Scope): Value {
  const { context } = scope;
  if (!mark || !operand) return context.unsupported('"$cast"');
  const word = mark.kind === 'name' ? mark.name : '';
  const builtIn = word === 'int' || word === 'logic' ? { int: INTEGER, logic: BIT }[word] : STANDARD_TYPES.get(word);
  const type = typeNamed(mark, scope) ?? builtIn;
  const value = evaluate(operand, scope, type);
  if (type) return coerce(value, type, scope);
  return toVector([value, evaluate(mark, scope)], scope);
}
