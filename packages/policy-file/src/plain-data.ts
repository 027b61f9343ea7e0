/** Plain data is what reaches another process exactly as it is. Only then can a live run equal its simulation. */
import { isPlainObject } from '@cellflow/protocol';
import { formatInteger, LIMITS, quote } from '@cellflow/scenario';
import { Mistake } from './mistake.ts';

const SIZE_OF_VALUE = 8;
const HALF_A_CHARACTER = /\p{Surrogate}/u;
/** The message format refuses the first, and may drop the second. */
const UNSENDABLE_KEY = /^__proto__$|^\uFEFF|\p{Surrogate}/u;

/** Such as `a Set`, `the text "up"` or `NaN`. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (['function', 'symbol', 'bigint'].includes(typeof value)) return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'a list';
  if (isPlainObject(value)) return 'an object';
  const { name = '' } = (value.constructor as { name?: string } | undefined) ?? {};
  return `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name || 'class instance'}`;
}

/**
 * Returns a copy, or throws a `Mistake` that names the part which is not plain. As in a message, a key whose value is
 * undefined is left out, and -0 becomes 0.
 */
export function copyPlainData(data: unknown, field: 'note' | 'state', maxSize: number): unknown {
  const path: (string | number)[] = [];
  let size = 0;

  function refuse(what: string): never {
    const keys = path.map((key) => (/^[a-z_]\w*$/i.test(String(key)) ? `.${key}` : `[${JSON.stringify(key)}]`));
    throw new Mistake(
      `returned a ${field} that is not plain data: ${field}${keys.slice(0, 8).join('')} ${what}. Use null, booleans, numbers, text, lists and plain objects.`,
    );
  }

  function copyAt(key: string | number, value: unknown): unknown {
    if (path.push(key) > LIMITS.nesting) refuse(`contains itself, or is nested more than ${LIMITS.nesting} deep`);
    const result = copy(value);
    path.pop();
    return result;
  }

  function copy(value: unknown): unknown {
    size += SIZE_OF_VALUE + (typeof value === 'string' ? value.length : 0);
    if (size > maxSize) {
      throw new Mistake(
        `returned a ${field} that is too large. The limit is ${formatInteger(maxSize)}, counting ${SIZE_OF_VALUE} for each value and 1 for each character.`,
      );
    }
    if (typeof value === 'number' && !Number.isNaN(value)) return value === 0 ? 0 : value;
    if (typeof value === 'string') return HALF_A_CHARACTER.test(value) ? refuse('holds half a character') : value;
    if (value === null || typeof value === 'boolean') return value;
    if (Array.isArray(value)) return Array.from(value, (item, index) => copyAt(index, item));
    if (typeof value !== 'object' || !isPlainObject(value)) return refuse(`is ${describeValue(value)}`);
    const result: Record<string, unknown> = {};
    for (const key in value) {
      if (UNSENDABLE_KEY.test(key)) refuse(`has the key ${quote(key)}, which cannot be sent`);
      size += key.length;
      const item = value[key];
      if (item !== undefined) result[key] = copyAt(key, item);
    }
    return result;
  }

  return data === undefined ? undefined : copy(data);
}
