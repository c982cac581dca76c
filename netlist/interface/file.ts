/** The interface file: JSON, in which comments and trailing commas are allowed. */
import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { z } from 'zod';
import { InputError, type SourceLocation } from '../errors.js';
import { limits } from '../limits.js';
import { decodeText, type SourceFile } from '../source.js';

export const INTERFACE_VERSION = 1;
const MAX_INTERFACE_CHARACTERS = 2 ** 22;

const name = z.string().trim().min(1);
const level = z.union([z.literal(0), z.literal(1)], 'expected 0 or 1');
const active = z.enum(['high', 'low']);

const channelSchema = z.strictObject({
  digits: z.int().min(1).max(limits.digits.most).default(1),
  rails: z.array(name).min(1).max(256),
  ack: name.optional(),
  ackHigh: z.enum(['request', 'received']).optional(),
});

const cellSchema = z.strictObject({
  pins: z.array(name).min(1),
  output: name,
  set: name,
  clear: name.optional(),
  hysteresis: z.boolean().default(true),
  inverted: z.boolean().default(false),
  reset: z.strictObject({ pin: name, active: active.default('high'), to: level.default(0) }).optional(),
});

const interfaceSchema = z.strictObject({
  version: z.literal(INTERFACE_VERSION).optional(),
  reset: z.strictObject({ net: name, active: active.optional() }).optional(),
  inputs: z.record(name, channelSchema).optional(),
  outputs: z.record(name, channelSchema).optional(),
  tie: z.record(name, z.union([level, name], 'expected 0, 1 or the name of a net')).default({}),
  cells: z.record(name, z.union([name, cellSchema])).default({}),
});

export type ChannelEntry = z.infer<typeof channelSchema>;
export type CellEntry = z.infer<typeof cellSchema>;
export type FieldPath = readonly (string | number)[];

export interface Interface extends z.infer<typeof interfaceSchema> {
  /** Where a field stands in the file. */
  readonly locate: (path: FieldPath) => SourceLocation;
}

export function readInterface(file: SourceFile): Interface {
  const text = decodeText(file);
  if (text.length > MAX_INTERFACE_CHARACTERS)
    throw new InputError('an interface file may be at most 4 MB', { file: file.name });
  const at = (offset: number): SourceLocation => ({
    file: file.name,
    line: text.slice(0, offset).split('\n').length,
    column: offset - text.lastIndexOf('\n', offset - 1),
  });
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (!tree || errors.length > 0) {
    const cause =
      errors.length > 0
        ? printParseErrorCode(errors[0].error)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase()
        : 'no value';
    const quotes = /[“”']/.test(text[errors[0]?.offset]) ? '. Use plain double quotes' : '';
    throw new InputError(`this is not valid JSON: ${cause}${quotes}`, at(errors[0]?.offset ?? 0));
  }
  const locate = (path: FieldPath): SourceLocation => {
    const node = findNodeAtLocation(tree, [...path]);
    return node ? at((node.parent?.type === 'property' ? node.parent : node).offset) : locate(path.slice(0, -1));
  };
  const repeated = repeatedKey(tree);
  if (repeated) throw new InputError(`"${repeated.value}" is given twice`, at(repeated.offset));
  return { ...validate(getNodeValue(tree), locate), locate };
}

/** JSON parsers keep the last of two equal keys, which would lose a channel in silence. */
function repeatedKey({ type, children = [] }: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of children) {
    const key = type === 'object' ? child.children?.[0] : undefined;
    const repeated = key && seen.has(key.value) ? key : repeatedKey(child);
    if (repeated) return repeated;
    seen.add(key?.value);
  }
  return undefined;
}

function validate(json: unknown, locate: Interface['locate']): z.infer<typeof interfaceSchema> {
  const version = z.object({ version: z.number() }).safeParse(json).data?.version ?? INTERFACE_VERSION;
  if (version > INTERFACE_VERSION) {
    const message = `this file is of version ${version}, and this nullfab reads up to ${INTERFACE_VERSION}. Upgrade nullfab`;
    throw new InputError(message, locate(['version']));
  }
  const result = interfaceSchema.safeParse(json, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt field also makes one go missing, and the misspelling is the one to show.
  const { path, message } = describe(issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0], []);
  throw new InputError(message, locate(path));
}

function describe(issue: z.core.$ZodIssue, outer: FieldPath): { path: FieldPath; message: string } {
  const path = [...outer, ...issue.path.map((key) => (typeof key === 'number' ? key : String(key)))];
  if (issue.code === 'invalid_union' && path[0] === 'cells' && path.length === 2) {
    const issues = issue.errors[1];
    return describe(issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0], path);
  }
  if (issue.code === 'unrecognized_keys') {
    const field = [...path, issue.keys[0]];
    return {
      path: field,
      message: `unknown field "${field.join('.')}". The fields here are ${fieldsAt(path).join(', ')}`,
    };
  }
  const field = path.length > 0 ? `"${path.join('.')}"` : 'the file';
  if (issue.input === undefined) return { path, message: `${field} is missing` };
  return { path, message: `${field} is wrong: ${issue.message.replace(/^[A-Z][a-z ]+: /, '')}` };
}

function fieldsAt([section, ...rest]: FieldPath): string[] {
  if (section === undefined) return Object.keys(interfaceSchema.shape);
  if (section === 'reset') return Object.keys(interfaceSchema.shape.reset.unwrap().shape);
  if (section !== 'cells') return Object.keys(channelSchema.shape);
  return Object.keys(rest.length > 1 ? cellSchema.shape.reset.unwrap().shape : cellSchema.shape);
}
