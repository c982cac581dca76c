import { integerOf } from '../syntax/build.js';
import type { Cursor } from '../syntax/cursor.js';
import type {
  ComponentDeclaration,
  Declaration,
  Direction,
  Expression,
  ObjectDeclaration,
  TypeSyntax,
} from '../syntax/tree.js';
import { parseExpression, parseName, parseRangeOrExpression } from './expressions.js';
import { parseEnd, parseStatements } from './statements.js';

/** A configuration specification: which entity some instances of a component are of. */
export interface EntityBinding {
  /** In lower case. There are none if it is for all the instances that have no other. */
  readonly labels: readonly string[];
  readonly component: string;
  readonly entity: string;
  readonly architecture?: string;
}

const DIRECTIONS = new Map<string, Direction>([
  ['in', 'input'],
  ['out', 'output'],
  ['buffer', 'output'],
  ['inout', 'inout'],
  ['linkage', 'inout'],
]);

/** The declarations up to `begin` or `end`. Configuration specifications go to `bindings`. */
export function parseDeclarations(cursor: Cursor, bindings: EntityBinding[] = []): Declaration[] {
  const declarations: Declaration[] = [];
  cursor.nested(() => {
    while (acceptDeclaration(cursor, declarations, bindings));
  });
  return declarations;
}

function acceptDeclaration(cursor: Cursor, declarations: Declaration[], bindings: EntityBinding[]): boolean {
  const { word } = cursor.token;
  if (word === 'use') parseUse(cursor, declarations);
  else if (word === 'type' || word === 'subtype') parseType(cursor, declarations);
  else if (word === 'component') declarations.push(parseComponent(cursor));
  else if (word === 'alias') parseAlias(cursor, declarations);
  else if (cursor.isAny('function', 'procedure', 'pure', 'impure')) parseSubprogram(cursor, declarations);
  else if (cursor.isAny('attribute', 'file', 'group', 'disconnect')) cursor.skipPast(';');
  else if (word === 'for' && cursor.peek(2).word !== 'in') parseBinding(cursor, bindings);
  else if (cursor.isAny('signal', 'constant', 'variable', 'shared')) {
    const kind = word === 'signal' || word === 'constant' ? word : 'variable';
    for (const object of parseObjects(cursor, kind)) declarations.push({ ...object, direction: undefined });
    cursor.expect(';');
  } else return false;
  return true;
}

export function parseUse(cursor: Cursor, declarations: Declaration[]): void {
  const { at } = cursor;
  cursor.expect('use');
  for (const [library, name] of cursor.list(() => cursor.list(() => cursor.next().text, '.'))) {
    const isStandard = /^(ieee|std|unisim|simprim)$/i.test(library);
    if (name && !isStandard && name.toLowerCase() !== 'all') declarations.push({ kind: 'import', name, at });
  }
  cursor.expect(';');
}

function parseSubtype(cursor: Cursor): TypeSyntax {
  let mark = parseName(cursor);
  // The first of two names is a resolution function.
  if (cursor.atName) mark = parseName(cursor);
  if (!cursor.accept('range')) return { kind: 'named', mark };
  const range = parseRangeOrExpression(cursor);
  const isIntegral = mark.kind === 'name' && !/^(real|std_u?logic|bit|time)$/i.test(mark.name);
  return isIntegral ? { kind: 'bounded', range } : { kind: 'named', mark };
}

/** `a, b : in std_logic := '0'`, wherever it stands. */
function parseObjects(cursor: Cursor, kind: ObjectDeclaration['kind']): ObjectDeclaration[] {
  if (cursor.isAny('type', 'function', 'package')) cursor.fail(`a ${cursor.token.word} as a generic is not supported`);
  while (cursor.acceptAny('signal', 'constant', 'shared', 'variable', 'file'));
  const names = cursor.list(() => ({ at: cursor.at, name: cursor.name() }));
  cursor.expect(':');
  const direction = DIRECTIONS.get(cursor.acceptAny(...DIRECTIONS.keys()) ?? 'in');
  const type = parseSubtype(cursor);
  cursor.acceptAny('bus', 'register');
  const initial = cursor.accept(':=') ? parseExpression(cursor) : undefined;
  return names.map(({ name, at }) => ({ kind, name, type, initial, direction, at }));
}

function parseInterfaceList(cursor: Cursor, kind: ObjectDeclaration['kind']): ObjectDeclaration[] {
  const parseOne = (): ObjectDeclaration[] => (cursor.is(')') ? [] : parseObjects(cursor, kind));
  return cursor.between('(', () => cursor.list(parseOne, ';'), ')').flat();
}

/** The generics and ports of an entity or a component. */
export function parseHeader(cursor: Cursor): Pick<ComponentDeclaration, 'parameters' | 'ports'> {
  const parseClause = (word: string, kind: 'parameter' | 'signal'): ObjectDeclaration[] =>
    cursor.is(word) ? cursor.between(word, () => parseInterfaceList(cursor, kind), ';') : [];
  return { parameters: parseClause('generic', 'parameter'), ports: parseClause('port', 'signal') };
}

function parseComponent(cursor: Cursor): ComponentDeclaration {
  const { at } = cursor;
  cursor.expect('component');
  const name = cursor.name();
  cursor.accept('is');
  const header = parseHeader(cursor);
  parseEnd(cursor, 'component');
  return { kind: 'component', name, ...header, at };
}

function parseType(cursor: Cursor, declarations: Declaration[]): void {
  const { at } = cursor;
  const { word } = cursor.next();
  const name = cursor.name();
  if (cursor.accept(';')) return;
  cursor.expect('is');
  const type = word === 'subtype' ? parseSubtype(cursor) : parseTypeDefinition(cursor, declarations);
  cursor.expect(';');
  declarations.push({ kind: 'type', name, type, at });
}

function parseTypeDefinition(cursor: Cursor, declarations: Declaration[]): TypeSyntax {
  if (cursor.is('(')) return parseEnumeration(cursor, declarations);
  if (cursor.accept('array')) {
    const ranges = cursor.between('(', () => cursor.list(() => parseRangeOrExpression(cursor)), ')');
    cursor.expect('of');
    const wrap = (element: TypeSyntax, range: Expression): TypeSyntax => ({
      kind: 'array',
      range: range.kind === 'others' ? undefined : range,
      element,
    });
    return ranges.reduceRight(wrap, parseSubtype(cursor));
  }
  if (cursor.accept('record')) {
    const fields: ObjectDeclaration[] = [];
    do {
      fields.push(...parseObjects(cursor, 'signal'));
      cursor.expect(';');
    } while (!cursor.is('end'));
    skipPastEnd(cursor, 'record');
    return { kind: 'record', fields: fields.flatMap(({ name, type }) => (type ? [{ name, type }] : [])) };
  }
  const { word } = cursor.next();
  const range = word === 'range' ? parseRangeOrExpression(cursor) : undefined;
  if (word === 'protected' || cursor.is('units')) skipPastEnd(cursor, word === 'protected' ? word : 'units');
  else while (!cursor.is(';')) cursor.next();
  return range ? { kind: 'bounded', range } : { kind: 'unsupported', what: `a type declared with "${word}"` };
}

/** Skips to the semicolon after `end` and a word. */
export function skipPastEnd(cursor: Cursor, word: string): void {
  const { at } = cursor;
  while (!(cursor.is('end') && (cursor.peek().word === word || cursor.peek().word === 'postponed'))) {
    if (cursor.atEnd) cursor.fail(`this ${word} is never closed. Add "end ${word};"`, at);
    cursor.next();
  }
  while (!cursor.is(';')) cursor.next();
}

/** The literals become integer constants. */
function parseEnumeration(cursor: Cursor, declarations: Declaration[]): TypeSyntax {
  const { at } = cursor;
  const literals = cursor.between('(', () => cursor.list(() => cursor.next()), ')');
  if (literals.some(({ kind }) => kind !== 'name'))
    return { kind: 'unsupported', what: 'an enumeration of characters' };
  literals.forEach(({ text }, position) => {
    declarations.push({ kind: 'constant', name: text, initial: integerOf(position), at });
  });
  return {
    kind: 'bounded',
    range: { kind: 'range', left: integerOf(0), right: integerOf(literals.length - 1), direction: 'to' },
  };
}

/** An alias of a signal is a constant whose value is that signal's nets. */
function parseAlias(cursor: Cursor, declarations: Declaration[]): void {
  const { at } = cursor;
  cursor.expect('alias');
  const { text: name } = cursor.next();
  const type = cursor.accept(':') ? parseSubtype(cursor) : undefined;
  cursor.expect('is');
  if (cursor.atName) declarations.push({ kind: 'constant', name, type, initial: parseName(cursor), at });
  cursor.skipPast(';');
}

/** Only a function with a body leaves a declaration. A call of a procedure is refused where it stands. */
function parseSubprogram(cursor: Cursor, declarations: Declaration[]): void {
  const { at } = cursor;
  cursor.acceptAny('pure', 'impure');
  const isFunction = cursor.next().word === 'function';
  const { text: name } = cursor.next();
  const inputs = cursor.is('(') ? parseInterfaceList(cursor, 'variable') : [];
  if (isFunction) cursor.expect('return');
  const result = isFunction ? parseSubtype(cursor) : undefined;
  if (cursor.accept(';')) return;
  const locals = cursor.between('is', () => parseDeclarations(cursor), 'begin');
  const body = parseStatements(cursor);
  parseEnd(cursor, 'function', 'procedure');
  if (result) declarations.push({ kind: 'function', name, inputs, result, declarations: locals, body, at });
}

/** `entity work.adder(ripple)`, after its first word. */
export function parseEntityName(cursor: Cursor): { entity: string; architecture?: string } {
  const entity = cursor.list(() => cursor.name(), '.').at(-1) ?? '';
  return { entity, architecture: cursor.is('(') ? cursor.between('(', () => cursor.name(), ')') : undefined };
}

function parseBinding(cursor: Cursor, bindings: EntityBinding[]): void {
  cursor.expect('for');
  const labels = cursor.acceptAny('all', 'others') ? [] : cursor.list(() => cursor.name().toLowerCase());
  cursor.expect(':');
  const component = parseEntityName(cursor).entity.toLowerCase();
  cursor.expect('use');
  if (!cursor.accept('entity')) cursor.fail('only "use entity" is supported in a configuration specification');
  bindings.push({ labels, component, ...parseEntityName(cursor) });
  if (!cursor.accept(';'))
    cursor.fail('maps in a configuration specification are not supported. Instantiate the entity');
  if (cursor.is('end') && cursor.peek().word === 'for') parseEnd(cursor, 'for');
}
