/**
 * Runs the statements of a function or a process. Where a condition depends on signals both sides are run, each under
 * a guard: the condition on which control reaches it.
 */
import { checkLimit } from '../limits.js';
import { ONE, ZERO } from '../netlist.js';
import { rootName } from '../syntax/build.js';
import type { Assignment, Branch, Expression, Iteration, ObjectDeclaration, Statement } from '../syntax/tree.js';
import { choose, coerce, toConstant } from './convert.js';
import { evaluate, evaluateCondition } from './evaluate.js';
import { type Bit, FIRST_NET, UNKNOWN } from './logic.js';
import { declaredType } from './names.js';
import type { Scope, ValueBinding } from './scope.js';
import { select, selectField } from './select.js';
import { evaluateRange, resolveType } from './types.js';
import { BIT, integerValue, lengthOf, scalarAt, type Type, type Value } from './value.js';

function unset(type: Type): Value {
  const slotAt = (_: unknown, offset: number): number => (scalarAt(type, offset).type.isLogic ? UNKNOWN : 0);
  return { type, slots: Array.from({ length: type.size }, slotAt) };
}

export function declareVariable({ name, type: syntax, initial, at }: ObjectDeclaration, scope: Scope): ValueBinding {
  scope.context.at = at;
  const type = syntax && resolveType(syntax, scope);
  const value = initial ? evaluate(initial, scope, type) : unset(type ?? BIT);
  scope.context.spend(value.slots.length);
  return scope.bindValue(name, type ? coerce(value, type, scope) : value);
}

/** The values that a loop gives its variable, each bound in a scope of its own. */
export function* iterate(iteration: Iteration, scope: Scope): Generator<Value> {
  const { context } = scope;
  const { at } = context;
  if (iteration.kind === 'over') {
    const range = evaluateRange(iteration.range, scope);
    checkLimit('iterations', lengthOf(range), at);
    for (let turn = 0; turn < lengthOf(range); turn++) yield integerValue(range.left + turn * range.step);
    return;
  }
  const counter = scope.child();
  const next = (expression: Expression): Value => integerValue(toConstant(evaluate(expression, counter), context));
  let index = iteration.kind === 'counted' ? next(iteration.first) : integerValue(0);
  for (let turn = 1; ; turn++) {
    context.at = at;
    if (iteration.kind === 'counted') counter.bindValue(iteration.variable, index);
    const goesOn = evaluateCondition(iteration.condition, counter);
    if (goesOn === ZERO) return;
    if (goesOn !== ONE) context.unsupported('a loop whose end depends on a signal or an undeclared name');
    checkLimit('iterations', turn, at);
    yield index;
    if (iteration.kind === 'counted') index = next(iteration.next);
  }
}

export class Execution {
  private result?: Value;
  /** The guards under which the innermost loop has been left, and its present turn cut short. */
  private exits = { broken: ZERO, continued: ZERO };

  constructor(private readonly resultType?: Type) {}

  runFunction(body: readonly Statement[], scope: Scope, fallback: Value | undefined): Value | undefined {
    const reachesEnd = this.run(body, scope, ONE);
    if (fallback && reachesEnd !== ZERO) this.give(fallback, scope, reachesEnd);
    return this.result;
  }

  /** Gives the guard under which control passes on. */
  run(statements: readonly Statement[], scope: Scope, entered: Bit): Bit {
    let guard = entered;
    for (const statement of statements) {
      if (guard === ZERO) break;
      scope.context.at = statement.at;
      scope.context.spend(1);
      guard = this.step(statement, scope, guard);
    }
    return guard;
  }

  private step(statement: Statement, scope: Scope, guard: Bit): Bit {
    const { context } = scope;
    switch (statement.kind) {
      case 'assign':
        assign(statement, scope, guard);
        return guard;
      case 'if':
        return this.branch(statement.branches, scope, guard);
      case 'loop':
        return this.loop(statement.iteration, statement.body, scope, guard);
      case 'return':
        if (statement.value) this.give(evaluate(statement.value, scope, this.resultType), scope, guard);
        return ZERO;
      case 'unsupported':
        return context.unsupported(statement.what);
      default: {
        const exit = statement.kind === 'break' ? 'broken' : 'continued';
        this.exits[exit] = context.logic.or(this.exits[exit], guard);
        return ZERO;
      }
    }
  }

  private give(value: Value, scope: Scope, guard: Bit): void {
    const { type, slots } = this.resultType ? coerce(value, this.resultType, scope) : value;
    const own = { type, slots: [...slots] };
    if (this.result && this.result.slots.length !== slots.length)
      scope.context.unsupported('a result whose length depends on a signal');
    this.result = this.result ? choose(guard, own, this.result.slots, scope.context) : own;
  }

  private branch(branches: readonly Branch<readonly Statement[]>[], scope: Scope, guard: Bit): Bit {
    const { logic, at } = scope.context;
    let [untaken, passed, allPass] = [guard, ZERO, true];
    for (const { condition, body } of branches) {
      if (untaken === ZERO) break;
      scope.context.at = at;
      const holds = condition ? evaluateCondition(condition, scope) : ONE;
      const entered = logic.simplify(logic.and(untaken, holds));
      const left = this.run(body, scope, entered);
      allPass &&= left === entered;
      passed = logic.or(passed, left);
      untaken = logic.simplify(logic.and(untaken, logic.not(holds)));
    }
    return allPass ? guard : logic.or(passed, untaken);
  }

  private loop(iteration: Iteration, body: readonly Statement[], scope: Scope, entered: Bit): Bit {
    const { logic } = scope.context;
    const outer = this.exits;
    const inner = scope.child();
    this.exits = { broken: ZERO, continued: ZERO };
    let guard = entered;
    for (const index of iterate(iteration, scope)) {
      scope.context.spend(1);
      if (iteration.kind !== 'while') inner.bindValue(iteration.variable, index);
      this.exits.continued = ZERO;
      guard = logic.or(this.run(body, inner, guard), this.exits.continued);
      if (guard === ZERO) break;
    }
    const { broken } = this.exits;
    this.exits = outer;
    return logic.or(guard, broken);
  }
}

function assign(assignment: Assignment, scope: Scope, guard: Bit): void {
  const { context, process } = scope;
  const variable = variableNamed(rootName(assignment.target), scope);
  const target = variable ? offsetsOf(assignment.target, variable, scope) : netsOf(assignment.target, scope);
  const { type } = target;
  const value = coerce(evaluate(assignment.value, scope, type), type, scope);
  context.spend(value.slots.length);
  if (variable) {
    const { slots } = variable.value;
    const merged = choose(
      guard,
      value,
      target.slots.map((offset) => slots[offset - FIRST_NET]),
      context,
    ).slots.slice();
    target.slots.forEach((offset, index) => {
      if (offset >= FIRST_NET) slots[offset - FIRST_NET] = merged[index];
    });
    return;
  }
  if (!process) context.unsupported('a function that assigns to a signal');
  target.slots.forEach((net, index) => {
    if (net !== UNKNOWN) process?.write(net, value.slots[index], guard, assignment.blocking);
  });
}

/** A function's variable, or a process's own copy of an integer. */
function variableNamed(name: string | undefined, scope: Scope): ValueBinding | undefined {
  const binding = name === undefined ? undefined : scope.lookUp(name);
  if (binding?.kind === 'value') return binding;
  if (binding?.kind !== 'object' || binding.value || !scope.process) return undefined;
  const isVariable =
    binding.declaration.kind === 'variable' || (scope.language === 'verilog' && binding.declaration.kind === 'signal');
  const type = isVariable ? declaredType(binding) : BIT;
  if (type.isLogic) return undefined;
  const copy = scope.process.integers.get(binding) ?? { kind: 'value', value: { type, slots: [...unset(type).slots] } };
  scope.process.integers.set(binding, copy);
  return copy;
}

/** Which slots of a variable a target names, numbered as nets are so that none can be taken for a constant. */
function offsetsOf(target: Expression, variable: ValueBinding, scope: Scope): Value {
  const { type, slots } = variable.value;
  variable.offsets ??= { type, slots: slots.map((_, offset) => FIRST_NET + offset) };
  if (target.kind === 'member')
    return selectField(offsetsOf(target.base, variable, scope), target.name, target.base, scope);
  if (target.kind !== 'apply') return variable.offsets;
  const whole = offsetsOf(target.base, variable, scope);
  if (whole.type.kind === 'integer') scope.context.unsupported('an assignment to some bits of an integer');
  const part = target.operands.reduce(
    (value, { actual }) => (actual ? select(value, actual, target.base, scope) : value),
    whole,
  );
  if (part.slots.some((offset) => offset < UNKNOWN || offset >= FIRST_NET + slots.length)) {
    scope.context.unsupported('an assignment to an element that a signal selects');
  }
  return part;
}

function netsOf(target: Expression, scope: Scope): Value {
  const { context, process } = scope;
  const value = process ? process.withoutWrites(() => evaluate(target, scope)) : evaluate(target, scope);
  if (value.slots.some((net) => net < 0)) context.unsupported('an assignment to an element that a signal selects');
  if (!value.type.isLogic || value.slots.some((net) => net < UNKNOWN))
    context.fail('only a signal can be assigned here');
  return value;
}
