/** Wires an instance's ports to the nets of the module that it stands in. */
import { checkLimit } from '../limits.js';
import { ZERO } from '../netlist.js';
import { nameOf, rootName } from '../syntax/build.js';
import type { Association, Expression, Instance } from '../syntax/tree.js';
import { plural, quoteList } from '../wording.js';
import { resize, toBits } from './convert.js';
import { evaluate } from './evaluate.js';
import { localName } from './flatten.js';
import { type Bit, UNKNOWN } from './logic.js';
import type { Scope } from './scope.js';
import type { Template, TemplateBuilder, TemplatePort } from './template.js';
import { evaluateRange } from './types.js';
import { BIT, lengthOf, type Value } from './value.js';

type Pins = (Bit | undefined)[];

export function connect(
  instance: Instance,
  given: readonly Association[],
  template: Template,
  scope: Scope,
  builder: TemplateBuilder,
): void {
  const range = instance.range && evaluateRange(instance.range, scope);
  const count = range ? lengthOf(range) : 1;
  checkLimit('gates', count, instance.at);
  const connections = instance.wildcard ? withWildcard(given, template, scope) : given;
  scope.context.spend(count * connections.length);
  /** One set of pins for each instance of an array, from left to right. */
  const copies: Pins[] = count === 1 ? [[]] : Array.from({ length: count }, () => []);
  const origin = { name: scope.path + instance.name, cell: 'assignment', location: instance.at };
  connections.forEach(({ formal, actual }, position) => {
    const port = portFor(formal, position, template, scope);
    if (!actual) return;
    const part = formal && formal.kind !== 'name' ? partOf(port, formal, scope) : port;
    const bits = bitsFor(port, part, actual, count, instance, scope);
    if (port.direction === 'output') for (const spare of bits.spare) builder.drive(spare, ZERO, origin);
    const width = part.slots.length;
    copies.forEach((pins, copy) => {
      for (let offset = 0; offset < width; offset++) {
        const bit = bits.wired[(copy * width + offset) % bits.wired.length];
        if (pins[part.slots[offset]] !== undefined)
          scope.context.fail(`port "${port.name}" of "${instance.name}" is connected twice`);
        if (bit !== UNKNOWN) pins[part.slots[offset]] = builder.netOf(bit, origin);
      }
    });
  });
  copies.forEach((pins, copy) => {
    const name = range ? `${origin.name}[${range.left + copy * range.step}]` : origin.name;
    if (template.isCell) addCell(name, instance, template, pins, builder);
    else builder.addChild({ name, template, pins });
  });
}

function addCell(
  name: string,
  { module, at }: Instance,
  template: Template,
  pins: Pins,
  builder: TemplateBuilder,
): void {
  const [{ behaviour, inputs, outputs }] = template.elements;
  const netOn = (pin: Bit): Bit => pins[pin] ?? builder.allocate(`${name}.${localName(template, pin)}`, BIT, at).first;
  builder.add({
    name,
    cell: module,
    location: at,
    behaviour,
    inputs: inputs.map(netOn),
    outputs: outputs.map(netOn),
    isCell: true,
  });
}

function withWildcard(given: readonly Association[], { ports }: Template, scope: Scope): Association[] {
  const named = new Set(given.map(({ formal }) => formal && rootName(formal)));
  const rest = ports.filter(({ name }) => !named.has(name)).map(({ name }) => nameOf(name));
  const missing = rest.find(({ name }) => !scope.lookUp(name));
  if (missing) scope.context.fail(`".*" finds no signal "${missing.name}" for the port of that name`);
  return [...given, ...rest.map((name) => ({ formal: name, actual: name }))];
}

function portFor(formal: Expression | undefined, position: number, template: Template, scope: Scope): TemplatePort {
  const { ports } = template;
  if (!formal)
    return ports[position] ?? scope.context.fail(`"${template.name}" has only ${plural(ports.length, 'port')}`);
  const name = rootName(formal) ?? '';
  if (ports[position]?.name === name) return ports[position];
  scope.context.spend(ports.length >> 4);
  const mindsCase = scope.language === 'verilog' && template.language === 'verilog';
  const lowered = name.toLowerCase();
  const port =
    ports.find((candidate) => candidate.name === name) ??
    (mindsCase ? undefined : ports.find((candidate) => candidate.name.toLowerCase() === lowered));
  const known = (): string =>
    quoteList(
      ports.map((candidate) => candidate.name),
      12,
    );
  return port ?? scope.context.fail(`"${template.name}" has no port "${name}". Its ports are ${known()}`);
}

/** The part of a port that a VHDL formal such as `q(0)` or `a.rail1` names. */
function partOf(port: TemplatePort, formal: Expression, scope: Scope): Value {
  const inner = scope.child();
  inner.bindValue(port.name, port);
  const part = evaluate(formal, inner);
  return part.slots.every((net) => net > UNKNOWN)
    ? part
    : scope.context.fail('this formal must name a fixed part of the port');
}

/** The bits that go to a port, or to that port of a whole array of instances, and any that a narrow port leaves over. */
function bitsFor(
  port: TemplatePort,
  { type }: Value,
  actual: Expression,
  count: number,
  { name }: Instance,
  scope: Scope,
) {
  const { context } = scope;
  const value = evaluate(actual, scope, count === 1 || actual.kind === 'aggregate' ? type : undefined);
  const bits = toBits(value, context, type.size * count);
  if (port.direction === 'output' && bits.some((bit) => bit < 0)) {
    context.fail(`output "${port.name}" of "${name}" must go to a net, not to an expression`);
  }
  if (bits.length === type.size || bits.length === type.size * count) return { wired: bits, spare: NONE };
  const message = `port "${port.name}" of "${name}" has ${plural(type.size, 'bit')}, but is given ${bits.length}`;
  if (scope.language === 'vhdl' || count > 1) context.fail(message);
  if (actual.kind !== 'bits') context.notify('warning', message);
  const missing = new Array<Bit>(Math.max(0, type.size - bits.length)).fill(
    port.direction === 'input' ? ZERO : UNKNOWN,
  );
  const spare = bits.slice(0, Math.max(0, bits.length - type.size)).filter((net) => net !== UNKNOWN);
  return { wired: resize(missing.concat(bits), type.size), spare };
}

const NONE: readonly Bit[] = [];
