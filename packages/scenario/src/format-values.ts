/** Formats values for messages to the user. */
import { distance } from 'fastest-levenshtein';

/** Characters that move the cursor, reorder the surrounding text or cannot be encoded. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\uFEFF]/gu;
const MAX_QUOTE_LENGTH = 60;

/** Escapes every unprintable character, so that the text is safe to print on a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function quote(text: string): string {
  return `"${printable(text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text)}"`;
}

/** A short description of any value. */
export function formatValue(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === null || value === undefined) return 'nothing';
  if (!Array.isArray(value)) return typeof value === 'object' ? 'a mapping' : `a ${typeof value}`;
  const short = value.length <= 4 && value.every((item) => typeof item !== 'object');
  return short ? `[${value.map(formatValue).join(', ')}]` : 'a list';
}

/** Formats an integer with commas between thousands, regardless of the locale. */
export function formatInteger(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatList(words: readonly string[], conjunction: 'and' | 'or'): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1) ?? ''}`;
}

/** The candidate that the word is most likely a misspelling of. Undefined if none is close. */
export function closestMatch(word: string, candidates: readonly string[]): string | undefined {
  let best: { candidate: string; edits: number } | undefined;
  for (const candidate of candidates) {
    const edits = distance(word.slice(0, MAX_QUOTE_LENGTH).toLowerCase(), candidate.toLowerCase());
    const close = edits <= Math.max(2, Math.max(word.length, candidate.length) / 2) && edits < candidate.length;
    if (close && edits < (best?.edits ?? Infinity)) best = { candidate, edits };
  }
  return best?.candidate;
}

/** Lists the first `max` words, followed by a count of the rest. */
export function formatFirstFew(words: readonly string[], max: number): string {
  return words.slice(0, max).join(', ') + (words.length > max ? ` and ${words.length - max} more` : '');
}
