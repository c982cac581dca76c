import { InputError, type SourceLocation } from '../errors.js';
import { checkLimit } from '../limits.js';
import { decodeText, type SourceFile } from '../source.js';
import { groupByName } from '../syntax/build.js';
import { Cursor, type Tally } from '../syntax/cursor.js';
import type { Configuration, Declaration, Item, Module, Package, Units } from '../syntax/tree.js';
import { ArchitectureParser } from './concurrent.js';
import { parseBlockConfiguration } from './configuration.js';
import { parseDeclarations, parseHeader, parseUse } from './declarations.js';
import { VhdlLexer } from './lexer.js';
import { parseEnd } from './statements.js';

interface Architecture {
  readonly name: string;
  readonly entity: string;
  readonly items: readonly Item[];
  readonly at: SourceLocation;
}

/** Design units as they stand in the files. An entity is a module that has no architecture yet. */
interface DesignUnits {
  readonly entities: Module[];
  readonly architectures: Architecture[];
  readonly packages: Package[];
  readonly bodies: Package[];
  readonly configurations: Configuration[];
}

/** The files may come in any order, so units are paired up only once all are parsed. */
export function parseVhdl(files: readonly SourceFile[], tally: Tally): Units {
  const units: DesignUnits = { entities: [], architectures: [], packages: [], bodies: [], configurations: [] };
  for (const file of files) {
    const lexer = new VhdlLexer(file.name, decodeText(file), tally);
    const cursor = new Cursor(() => lexer.next(), tally);
    while (!cursor.atEnd) {
      checkLimit(
        'modules',
        units.entities.length + units.architectures.length + units.packages.length + units.bodies.length,
        cursor.at,
      );
      parseUnit(cursor, units);
    }
  }
  return { modules: pairArchitectures(units), packages: pairBodies(units), configurations: units.configurations };
}

function parseUnit(cursor: Cursor, units: DesignUnits): void {
  const imports: Declaration[] = [];
  while (cursor.isAny('library', 'use', 'context')) {
    if (cursor.is('use')) parseUse(cursor, imports);
    else if (cursor.peek(2).word === 'is')
      cursor.fail('context declarations are not supported. Use the packages directly');
    else cursor.skipPast(';');
  }
  if (cursor.atEnd) return;
  const { at } = cursor;
  const word =
    cursor.acceptAny('entity', 'architecture', 'package', 'configuration') ??
    cursor.expected('"entity", "architecture" or "package"');
  const isBody = word === 'package' && cursor.accept('body');
  const name = cursor.name();
  const entity = cursor.accept('of') ? (cursor.list(() => cursor.name(), '.').at(-1) ?? '') : name;
  cursor.expect('is');
  if (word === 'entity') units.entities.push({ name, language: 'vhdl', ...parseEntity(cursor, imports), at });
  else if (word === 'architecture') {
    units.architectures.push({
      name,
      entity,
      items: [...imports, ...new ArchitectureParser(cursor).parseRegion()],
      at,
    });
  } else if (word === 'package') {
    if (cursor.isAny('generic', 'new')) cursor.fail('packages with generics are not supported');
    (isBody ? units.bodies : units.packages).push({
      name,
      language: 'vhdl',
      declarations: [...imports, ...parseDeclarations(cursor)],
      at,
    });
  } else units.configurations.push({ name, entity, block: parseBlockConfiguration(cursor, imports), at });
  if (cursor.atEnd || cursor.isAny('library', 'use', 'entity', 'architecture', 'package')) {
    cursor.fail(`${word} "${name}" is never closed. Add "end ${word};"`, at);
  }
  parseEnd(cursor, word, 'body');
}

function parseEntity(cursor: Cursor, imports: readonly Declaration[]): Pick<Module, 'ports' | 'items'> {
  const { parameters, ports } = parseHeader(cursor);
  const declarations = parseDeclarations(cursor);
  // An entity's own statements may only watch its ports.
  if (cursor.is('begin')) new ArchitectureParser(cursor).parseRegion();
  return { ports, items: [...imports, ...parameters, ...declarations] };
}

/** Of several units with one name, the last in the same file, or else the last of all. */
function nearest<T extends { readonly at: SourceLocation }>(
  units: readonly T[],
  { file }: SourceLocation,
): T | undefined {
  return units.findLast(({ at }) => at.file === file) ?? units.at(-1);
}

function pairArchitectures({ entities, architectures }: DesignUnits): Module[] {
  const entitiesNamed = groupByName(entities);
  const modules = architectures.map(({ name, entity, items, at }): Module => {
    const header = nearest(entitiesNamed.get(entity.toLowerCase()) ?? [], at);
    if (!header)
      throw new InputError(`there is no entity "${entity}" for this architecture. Add the file that declares it`, at);
    return { ...header, architecture: name, items: [...header.items, ...items] };
  });
  const implemented = new Set(modules.map(({ name }) => name.toLowerCase()));
  const bare = entities.filter(({ name }) => !implemented.has(name.toLowerCase()));
  const lacking = ({ name, at }: Module): Item => ({
    kind: 'unsupported',
    what: `entity "${name}" with no architecture among the sources`,
    at,
  });
  return [...modules, ...bare.map((entity) => ({ ...entity, items: [...entity.items, lacking(entity)] }))];
}

function pairBodies({ packages, bodies }: DesignUnits): Package[] {
  const bodiesNamed = groupByName(bodies);
  return packages.map((header) => {
    const body = nearest(bodiesNamed.get(header.name.toLowerCase()) ?? [], header.at);
    return { ...header, declarations: [...header.declarations, ...(body?.declarations ?? [])] };
  });
}
