import * as z from 'zod';
import { formatInteger, formatList } from './format-values.ts';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

function rangeOf({ minimum, exclusiveMinimum, maximum = Infinity }: JsonSchema): string {
  if (typeof exclusiveMinimum === 'number') return ` above ${exclusiveMinimum}`;
  if (minimum === undefined || minimum === Number.MIN_SAFE_INTEGER) return '';
  return maximum < Number.MAX_SAFE_INTEGER ? ` from ${minimum} to ${formatInteger(maximum)}` : ` from ${minimum} up`;
}

/** Describes the values that a schema accepts, such as "a whole number from 1 up". */
export function describeSchema(schema: JsonSchema): string {
  if (schema.title !== undefined) return schema.title;
  if (schema.const !== undefined) return String(schema.const);
  if (schema.enum) return formatList(schema.enum.map(String), 'or');
  switch (schema.type) {
    case 'integer':
      return `a whole number${rangeOf(schema)}`;
    case 'number':
      return `a number${rangeOf(schema)}`;
    case 'boolean':
      return 'true or false';
    case 'array':
      return 'a list';
    case 'object':
      return `a mapping with ${formatList(Object.keys(schema.properties ?? {}), 'and')}`;
    default:
      return 'text';
  }
}

export function toJsonSchema(schema: z.core.$ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
}
