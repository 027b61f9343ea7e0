import * as z from 'zod';
import { expectation, toJsonSchema } from './expectation.ts';
import { type Place, type Problems, within } from './problems.ts';
import { grouped, listed, nearest, quote, show } from './wording.ts';

type Schema = z.core.$ZodType;
type Entries = readonly (readonly [string, unknown])[];

const NUMERAL = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

/** The entries of a mapping, whether it is a `Map` from a file or a plain object. */
export function entriesOf(value: unknown): Entries | undefined {
  if (value instanceof Map) return [...(value as Map<string, unknown>)];
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value) : undefined;
}

/**
 * Checks a value against a schema and fills in its defaults, as `schema.parse` would, but for a file that a person
 * wrote: keys and choices may be in any letter case, numbers may be quoted, an empty value is an absent one, and
 * problems are put in plain words. A record comes back as a `Map`. The result has the schema's type only if no problem
 * was added.
 */
export function conform(schema: Schema, value: unknown, place: Place, problems: Problems): unknown {
  if (value === null || value === undefined) {
    const absent = z.safeParse(schema, undefined);
    if (!absent.success) problems.add(place, `this is missing. Give ${expected(schema)}.`);
    return absent.data;
  }
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return conform(schema.unwrap(), value, place, problems);
  }

  const entries = entriesOf(value);
  const forms = schema instanceof z.ZodUnion ? schema.options : [schema];
  for (const form of forms) {
    if (form instanceof z.ZodObject && entries) return conformObject(form.shape, entries, place, problems);
    if (form instanceof z.ZodArray && Array.isArray(value)) return conformList(form, value, place, problems);
    if (form instanceof z.ZodRecord && entries) {
      return new Map(entries.map(([key, item]) => [key, conform(form.valueType, item, within(place, key), problems)]));
    }
  }

  const result = z.safeParse(schema, tidy(schema, value));
  if (!result.success) problems.add(place, `expected ${expected(schema)}, not ${show(value)}.${advice(schema, value)}`);
  return result.data;
}

function expected(schema: Schema): string {
  return expectation(toJsonSchema(schema));
}

function conformObject(shape: z.core.$ZodShape, entries: Entries, place: Place, problems: Problems): unknown {
  const keys = Object.keys(shape);
  const given = new Map<string, unknown>();
  const misspelled = new Set<string>();
  for (const [written, value] of entries) {
    const key = keys.find((known) => known.toLowerCase() === written.trim().toLowerCase());
    if (key === undefined) {
      const meant = nearest(written, keys);
      if (meant !== undefined) misspelled.add(meant);
      const cure = meant === undefined ? `The keys here are ${listed(keys, 'and')}.` : `Did you mean ${quote(meant)}?`;
      problems.add(within(place, written), `unknown key. ${cure}`);
    } else if (given.has(key)) {
      problems.add(within(place, written), `${quote(key)} is given twice. Keep one.`);
    } else {
      given.set(key, value);
    }
  }

  const result: Record<string, unknown> = {};
  for (const [key, schema] of Object.entries(shape)) {
    if (misspelled.has(key) && !given.has(key)) continue;
    const value = conform(schema, given.get(key), within(place, key), problems);
    if (value !== undefined) result[key] = value;
  }
  return result;
}

function conformList(schema: z.ZodArray, items: readonly unknown[], place: Place, problems: Problems): unknown[] {
  for (const check of schema.def.checks ?? []) {
    const bound = (check as z.core.$ZodChecks)._zod.def;
    if (bound.check === 'min_length' && items.length < bound.minimum) {
      problems.add(place, `expected ${expected(schema)}, not ${items.length === 0 ? 'an empty list' : items.length}.`);
    }
    if (bound.check === 'max_length' && items.length > bound.maximum) {
      problems.add(place, `${grouped(items.length)} items are too many. The limit is ${grouped(bound.maximum)}.`);
      return [];
    }
  }
  return Array.from(items, (item, index) => conform(schema.element, item, within(place, index), problems));
}

function tidyNumber(value: unknown): unknown {
  const number = typeof value === 'string' && NUMERAL.test(value) ? Number(value) : value;
  // JSON has no negative zero, and a stored scenario must equal the one that ran.
  return number === 0 ? 0 : number;
}

function tidy(schema: Schema, value: unknown): unknown {
  if (Array.isArray(value)) return value.map(tidyNumber);
  if (schema instanceof z.ZodEnum && typeof value === 'string') return value.trim().toLowerCase();
  return schema instanceof z.ZodNumber || schema instanceof z.ZodLiteral ? tidyNumber(value) : value;
}

function advice(schema: Schema, value: unknown): string {
  if (schema instanceof z.ZodArray && !entriesOf(value)) return ' Put even a single item in brackets.';
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return ' It is too large to be exact.';
  if (typeof value !== 'string') return '';
  if (schema instanceof z.ZodNumber) {
    return /^-?\d[\d,_ ]*$/.test(value) ? ' Write a number with a decimal point and no other separator.' : '';
  }
  const meant = schema instanceof z.ZodEnum ? nearest(value, schema.options.map(String)) : undefined;
  return meant === undefined ? '' : ` Did you mean ${quote(meant)}?`;
}
