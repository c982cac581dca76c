import { formatLocation } from '../errors.js';
import type {
  ComponentDeclaration,
  Declaration,
  Expression,
  FunctionDeclaration,
  Language,
  ObjectDeclaration,
  TypeSyntax,
} from '../syntax/tree.js';
import type { Context } from './context.js';
import type { ProcessState } from './process-state.js';
import type { SetAside, Signal, TemplateBuilder } from './template.js';
import type { Type, Value } from './value.js';

/** An expression, with the scope that gives its names their meaning. */
export interface Actual {
  readonly expression: Expression;
  readonly scope: Scope;
}

/** A declared object. Its value is worked out when first needed, so it may be used before it is declared. */
export interface ObjectBinding {
  readonly kind: 'object';
  readonly declaration: ObjectDeclaration;
  readonly scope: Scope;
  value?: Value;
  isResolving?: boolean;
  /** What an instance gives a parameter, or a port whose bounds are open. */
  override?: Actual;
  signal?: Signal;
  setAside?: SetAside;
}

/** A value that is already known: a loop's index, or a function's argument or variable. */
export interface ValueBinding {
  readonly kind: 'value';
  readonly value: { readonly type: Type; readonly slots: number[] };
  /** The offset of each slot, made at the first assignment so that a target is selected just as a value is. */
  offsets?: Value;
}

export interface Overload {
  readonly declaration: FunctionDeclaration;
  readonly scope: Scope;
}

export type Binding =
  | ObjectBinding
  | ValueBinding
  | { readonly kind: 'type'; readonly syntax: TypeSyntax; readonly scope: Scope; type?: Type }
  | { readonly kind: 'component'; readonly declaration: ComponentDeclaration; readonly scope: Scope }
  /** A generate block or a package. */
  | { readonly kind: 'block'; readonly scope: Scope }
  | { readonly kind: 'blocks'; readonly scopes: Map<number, Scope> };

/** The names of a module, a generate block, a package, a process or a function call. */
export class Scope {
  private readonly bindings = new Map<string, Binding>();
  private functions?: Map<string, Overload[]>;
  private imported?: string[];
  /** The module that signals declared here become nets of. Packages and functions have none. */
  builder?: TemplateBuilder;
  process?: ProcessState;

  constructor(
    readonly context: Context,
    readonly language: Language,
    readonly parent?: Scope,
    /** What goes before the names of its signals and instances: `stage[2].`. */
    readonly path = '',
  ) {
    this.builder = parent?.builder;
    this.process = parent?.process;
  }

  child(path = this.path): Scope {
    return new Scope(this.context, this.language, this, path);
  }

  fold(name: string): string {
    return this.language === 'vhdl' ? name.toLowerCase() : name;
  }

  bind(name: string, binding: Binding): void {
    this.bindings.set(this.fold(name), binding);
  }

  bindValue(name: string, { type, slots }: Value): ValueBinding {
    const binding: ValueBinding = { kind: 'value', value: { type, slots: [...slots] } };
    this.bind(name, binding);
    return binding;
  }

  declareObject(declaration: ObjectDeclaration): ObjectBinding {
    const binding: ObjectBinding = {
      kind: 'object',
      declaration,
      scope: this,
      value: undefined,
      isResolving: false,
      signal: undefined,
    };
    const earlier = this.own(declaration.name);
    if (earlier?.kind === 'object' && this.builder && !this.process) {
      // Simulators let a plain wire be declared again, and published netlists rely on it.
      const plain = [earlier.declaration, declaration].every(({ kind, type }) => kind === 'signal' && !type);
      if (plain) return earlier;
      const first = formatLocation(earlier.declaration.at);
      this.context.fail(`"${declaration.name}" is declared twice: here and at ${first}`, declaration.at);
    }
    this.bind(declaration.name, binding);
    return binding;
  }

  declare(declaration: Declaration): void {
    const { name } = declaration;
    if (declaration.kind === 'type') this.bind(name, { kind: 'type', syntax: declaration.type, scope: this });
    else if (declaration.kind === 'component') this.bind(name, { kind: 'component', declaration, scope: this });
    else if (declaration.kind === 'import') this.import(name);
    else if (declaration.kind !== 'function') this.declareObject(declaration);
    else {
      this.functions ??= new Map();
      const key = this.fold(name);
      this.functions.set(key, [{ declaration, scope: this }, ...(this.functions.get(key) ?? [])]);
    }
  }

  import(name: string): void {
    this.imported ??= [];
    if (!this.imported.includes(name)) this.imported.push(name);
  }

  own(name: string): Binding | undefined {
    return this.bindings.get(this.fold(name));
  }

  lookUp(name: string): Binding | undefined {
    const key = this.fold(name);
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const binding = scope.bindings.get(key);
      if (binding) return binding;
    }
    for (const scope of this.packages()) {
      const binding = scope.own(name);
      if (binding) return binding;
    }
    return undefined;
  }

  /** Every function of a name that can be seen from here, nearest first. */
  overloads(name: string): Overload[] {
    return [...this.chain(), ...this.packages()].flatMap((scope) => scope.functions?.get(scope.fold(name)) ?? []);
  }

  /** The packages that are imported here and are not among the sources. */
  missingPackages(): string[] {
    return this.imports().filter((name) => !name.startsWith('$') && !this.packageNamed(name));
  }

  packageNamed(name: string): Scope | undefined {
    const { context } = this;
    const key = name.toLowerCase();
    if (!context.packageScopes.has(key)) {
      const packages = context.library.packagesNamed(key, context);
      const scope = packages.length > 0 ? new Scope(context, packages[0].language) : undefined;
      for (const declaration of packages.flatMap(({ declarations }) => declarations)) scope?.declare(declaration);
      context.packageScopes.set(key, scope);
    }
    return context.packageScopes.get(key);
  }

  private chain(): Scope[] {
    return this.parent ? [this, ...this.parent.chain()] : [this];
  }

  private imports(): string[] {
    return this.chain().flatMap((scope) => scope.imported ?? []);
  }

  private packages(): Scope[] {
    return this.imports().flatMap((name) => this.packageNamed(name) ?? []);
  }

  objects(): ObjectBinding[] {
    return [...this.bindings.values()].filter((binding) => binding.kind === 'object');
  }
}
