import * as z from 'zod';
import { describeSchema, toJsonSchema } from './describe-schema.ts';
import { closestMatch, formatInteger, formatList, formatValue, quote } from './format-values.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import { DEFAULT_POLICY, isPolicyFile } from './scenario-policy.ts';

type Schema = z.core.$ZodType;
type Entries = readonly (readonly [string, unknown])[];

const NUMERAL = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

/** The entries of a mapping, which may be a `Map` from a file or a plain object. Undefined for any other value. */
export function entriesOf(value: unknown): Entries | undefined {
  if (value instanceof Map) return [...(value as Map<string, unknown>)];
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value) : undefined;
}

/**
 * Checks a value against a schema and fills in its defaults, like `schema.parse`, but tolerates the variations in a
 * hand-written file: keys and enum values may be in any letter case, numbers may be quoted, and an empty value counts
 * as absent. Errors are added to `problems` in plain words.
 *
 * A record is returned as a `Map`. The result has the schema's type only if no problem was added.
 */
export function parseLenient(schema: Schema, value: unknown, location: InputLocation, problems: Problems): unknown {
  if (value === null || value === undefined) {
    const absent = z.safeParse(schema, undefined);
    if (!absent.success) problems.add(location, `this is missing. Give ${expected(schema)}.`);
    return absent.data;
  }
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return parseLenient(schema.unwrap(), value, location, problems);
  }

  const entries = entriesOf(value);
  const forms = schema instanceof z.ZodUnion ? schema.options : [schema];
  for (const form of forms) {
    if (form instanceof z.ZodObject && entries) return parseObject(form.shape, entries, location, problems);
    if (form instanceof z.ZodArray && Array.isArray(value)) return parseList(form, value, location, problems);
    if (form instanceof z.ZodRecord && entries) {
      return new Map(
        entries.map(([key, item]) => [key, parseLenient(form.valueType, item, within(location, key), problems)]),
      );
    }
  }

  const result = z.safeParse(schema, normalize(schema, value));
  if (!result.success)
    problems.add(location, `expected ${expected(schema)}, not ${formatValue(value)}.${hintFor(schema, value)}`);
  return result.data;
}

function expected(schema: Schema): string {
  return describeSchema(toJsonSchema(schema));
}

function parseObject(shape: z.core.$ZodShape, entries: Entries, location: InputLocation, problems: Problems): unknown {
  const keys = Object.keys(shape);
  const given = new Map<string, unknown>();
  const misspelled = new Set<string>();
  for (const [written, value] of entries) {
    const key = keys.find((known) => known.toLowerCase() === written.trim().toLowerCase());
    if (key === undefined) {
      const suggestion = closestMatch(written, keys);
      if (suggestion !== undefined) misspelled.add(suggestion);
      const hint =
        suggestion === undefined
          ? `The keys here are ${formatList(keys, 'and')}.`
          : `Did you mean ${quote(suggestion)}?`;
      problems.add(within(location, written), `unknown key. ${hint}`);
    } else if (given.has(key)) {
      problems.add(within(location, written), `${quote(key)} is given twice. Keep one.`);
    } else {
      given.set(key, value);
    }
  }

  const result: Record<string, unknown> = {};
  for (const [key, schema] of Object.entries(shape)) {
    if (misspelled.has(key) && !given.has(key)) continue;
    const value = parseLenient(schema, given.get(key), within(location, key), problems);
    if (value !== undefined) result[key] = value;
  }
  return result;
}

function parseList(
  schema: z.ZodArray,
  items: readonly unknown[],
  location: InputLocation,
  problems: Problems,
): unknown[] {
  for (const check of schema.def.checks ?? []) {
    const bound = (check as z.core.$ZodChecks)._zod.def;
    if (bound.check === 'min_length' && items.length < bound.minimum) {
      problems.add(
        location,
        `expected ${expected(schema)}, not ${items.length === 0 ? 'an empty list' : items.length}.`,
      );
    }
    if (bound.check === 'max_length' && items.length > bound.maximum) {
      problems.add(
        location,
        `${formatInteger(items.length)} items are too many. The limit is ${formatInteger(bound.maximum)}.`,
      );
      return [];
    }
  }
  return Array.from(items, (item, index) => parseLenient(schema.element, item, within(location, index), problems));
}

function normalizeNumber(value: unknown): unknown {
  const number = typeof value === 'string' && NUMERAL.test(value) ? Number(value) : value;
  // `JSON.stringify` drops the sign of a negative zero, and a stored scenario must equal the one that ran.
  return number === 0 ? 0 : number;
}

function normalize(schema: Schema, value: unknown): unknown {
  if (Array.isArray(value)) return value.map(normalizeNumber);
  if (schema instanceof z.ZodEnum && typeof value === 'string') return value.trim().toLowerCase();
  if (schema instanceof z.ZodBoolean && typeof value === 'string')
    return z.stringbool().safeParse(value.trim()).data ?? value;
  return schema instanceof z.ZodNumber || schema instanceof z.ZodLiteral ? normalizeNumber(value) : value;
}

function hintFor(schema: Schema, value: unknown): string {
  if (schema instanceof z.ZodArray && !entriesOf(value)) return ' Put even a single item in brackets.';
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return ' It is too large to be exact.';
  const isFractional =
    Array.isArray(value) && value.some((item) => typeof item === 'number' && !Number.isInteger(item));
  if (isFractional && z.safeParse(schema, { at: value }).success)
    return ` For the cell that covers a point, write { at: ${formatValue(value)} }.`;
  if (typeof value !== 'string') return '';
  if (schema instanceof z.ZodNumber) {
    return /^-?\d[\d,_ ]*$/.test(value) ? ' Write a number with a decimal point and no other separator.' : '';
  }
  const suggestion = schema instanceof z.ZodEnum ? closestMatch(value, schema.options.map(String)) : undefined;
  const isPolicy = schema instanceof z.ZodEnum && schema.options.includes(DEFAULT_POLICY);
  if (isPolicy && (suggestion === undefined || isPolicyFile(value)))
    return ' A policy of your own is loaded only if you name its file with --policy, as in ./mine.js.';
  return suggestion === undefined ? '' : ` Did you mean ${quote(suggestion)}?`;
}
