import { distance } from 'fastest-levenshtein';

/** Characters that move the cursor, reorder the text around them, or do not survive encoding. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\uFEFF]/gu;
const LONGEST_QUOTE = 60;

/** The text with every unprintable character escaped, so that it is safe on a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function quote(text: string): string {
  return `"${printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)}"`;
}

/** A short account of any value, for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === null || value === undefined) return 'nothing';
  if (!Array.isArray(value)) return typeof value === 'object' ? 'a mapping' : `a ${typeof value}`;
  const short = value.length <= 4 && value.every((item) => typeof item !== 'object');
  return short ? `[${value.map(show).join(', ')}]` : 'a list';
}

/** A whole number with its thousands marked, the same in every locale. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function listed(words: readonly string[], conjunction: 'and' | 'or'): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1) ?? ''}`;
}

/** The candidate that the word is most likely a misspelling of, if any is close. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  let best: { candidate: string; edits: number } | undefined;
  for (const candidate of candidates) {
    const edits = distance(word.slice(0, LONGEST_QUOTE).toLowerCase(), candidate.toLowerCase());
    const close = edits <= Math.max(2, Math.max(word.length, candidate.length) / 2) && edits < candidate.length;
    if (close && edits < (best?.edits ?? Infinity)) best = { candidate, edits };
  }
  return best?.candidate;
}

/** Up to `most` of the words, and how many more there are. */
export function firstFew(words: readonly string[], most: number): string {
  return words.slice(0, most).join(', ') + (words.length > most ? ` and ${words.length - most} more` : '');
}
