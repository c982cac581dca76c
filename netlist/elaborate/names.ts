/** From a name to what it stands for. */
import { BIT_SYNTAX } from '../syntax/build.js';
import type { Expression } from '../syntax/tree.js';
import { quoteList } from '../wording.js';
import { coerce, toConstant } from './convert.js';
import { evaluate } from './evaluate.js';
import type { Binding, ObjectBinding, Scope } from './scope.js';
import { netsOf } from './template.js';
import { resolveType } from './types.js';
import { isOpen, type Type, type Value } from './value.js';

/** What a name stands for, be it plain or within a package or a generate block: `stage[2].done`, `work.rails.wide`. */
export function resolveName(expression: Expression, scope: Scope): Binding | undefined {
  if (expression.kind === 'name') return scope.lookUp(expression.name);
  if (expression.kind === 'member') return scopeNamed(expression.base, scope)?.own(expression.name);
  return undefined;
}

export function scopeNamed(expression: Expression, scope: Scope): Scope | undefined {
  if (expression.kind === 'apply') {
    const blocks = resolveName(expression.base, scope);
    const index = expression.operands[0]?.actual;
    if (blocks?.kind !== 'blocks' || !index) return undefined;
    const value = toConstant(evaluate(index, scope), scope.context);
    return blocks.scopes.get(value) ?? scope.context.fail(`the generate loop has no block ${value}`);
  }
  if (expression.kind !== 'name' && expression.kind !== 'member') return undefined;
  const binding = resolveName(expression, scope);
  if (binding) return binding.kind === 'block' ? binding.scope : undefined;
  const inLibrary =
    expression.kind === 'member' && expression.base.kind === 'name' && !scope.lookUp(expression.base.name);
  return expression.kind === 'name' || inLibrary ? scope.packageNamed(expression.name) : undefined;
}

/** Says which package may be missing, for that is the usual cause. */
export function undeclared(name: string, scope: Scope): string {
  const missing = scope.missingPackages();
  const remedy = missing.length > 0 ? `. Add the file with package ${quoteList(missing)} to the sources` : '';
  return `"${name}" is not declared${remedy}`;
}

/** In Verilog, a name that nothing declares is a wire. */
export function implicitWire(name: string, scope: Scope): ObjectBinding {
  if (scope.language !== 'verilog' || !scope.builder) scope.context.fail(undeclared(name, scope));
  let block = scope;
  while (block.parent && block.parent.path === block.path) block = block.parent;
  return block.declareObject({ kind: 'signal', name, isWire: true, at: scope.context.at });
}

/** A constant's value, or a signal's nets. */
export function objectValue(binding: ObjectBinding): Value {
  if (binding.value) return binding.value;
  const { declaration, scope } = binding;
  const { context } = scope;
  if (binding.isResolving) context.fail(`"${declaration.name}" is defined in terms of itself`, declaration.at);
  const { at } = context;
  try {
    binding.isResolving = true;
    context.at = declaration.at;
    const isConstant = declaration.kind === 'parameter' || declaration.kind === 'constant';
    binding.value = isConstant ? constantValue(binding) : signalValue(binding);
    return binding.value;
  } finally {
    binding.isResolving = false;
    context.at = at;
  }
}

function constantValue({ declaration, scope, override }: ObjectBinding): Value {
  const { name, initial } = declaration;
  const type = declaration.type && resolveType(declaration.type, scope);
  const actual = override ?? (initial && { expression: initial, scope });
  if (!actual)
    return scope.context.fail(`"${name}" has no value. Give it one in the instance, or with --param ${name}=…`);
  const value = evaluate(actual.expression, actual.scope, type);
  scope.context.spend(type?.size ?? 0);
  return type ? coerce(value, type, scope) : value;
}

export function declaredType({ declaration, scope }: ObjectBinding): Type {
  return resolveType(declaration.type ?? BIT_SYNTAX, scope);
}

function signalValue(binding: ObjectBinding): Value {
  const { declaration, scope, override } = binding;
  const { context, builder } = scope;
  const { name, initial, at } = declaration;
  let type = declaredType(binding);
  if (isOpen(type) && override) type = evaluate(override.expression, override.scope, type).type;
  if (isOpen(type)) context.fail(`"${name}" has no bounds. Give it a range, or use it from a module that does`);
  if (!builder) return context.unsupported(`"${name}", a signal outside any module,`);
  if (!type.isLogic) context.unsupported(`"${name}", a signal that is not made of bits,`);
  const signal = builder.allocate(scope.path + name, type, at);
  binding.signal = signal;
  signal.setAside = binding.setAside;
  if (initial) signal.initial = coerce(evaluate(initial, scope, type), type, scope).slots;
  return { type, slots: netsOf(signal) };
}
