import * as z from 'zod';
import { readJson, validate } from '../netlist/json.js';
import { baseName, type SourceFile } from '../netlist/source.js';
import { type Architecture, architectureSchema, smith } from './architecture.js';

const VERSION = 1;

export const architectures = { smith } as const;

const fileSchema = architectureSchema.extend({
  version: z.literal(VERSION).optional(),
  extends: z.literal('smith').optional(),
});

/** Reads a JSON file that gives the fields in which an architecture differs from `smith`. */
export function readArchitecture(file: SourceFile): Architecture {
  const { value, locate } = readJson(file, VERSION);
  const merged = overlay({ ...smith, name: baseName(file.name).slice(0, 100) || 'custom' }, value);
  const { version: _version, extends: _base, ...architecture } = validate(fileSchema, { value: merged, locate });
  return architecture;
}

function overlay(base: unknown, changes: unknown): unknown {
  if (!isRecord(base) || !isRecord(changes)) return changes;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, overlay(base[key], value)])),
  };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
