/** Reads the JSON files of other tools, which may be too large for the YAML parser. */
import stripJsonComments from 'strip-json-comments';
import { InputError } from '../input-error.ts';
import { LIMITS } from '../limits.ts';
import { lineAt } from '../lines.ts';
import { parseYaml, type ParsedYaml } from '../parse-yaml.ts';
import { type InputLocation, type KeyPath, rejectInput } from '../problems.ts';

/**
 * `JSON.parse` does not report line numbers. To locate a problem, a file of up to this size is parsed again with the
 * slower YAML parser.
 */
const MAX_CHARACTERS_LOCATED = 1_000_000;

export function looksLikeJson(text: string): boolean {
  return /^([{[]|\/[/*])/.test(text.trimStart());
}

/** Enforces the nesting limit up front, because `JSON.parse` would allocate the entire structure first. */
function checkNesting(text: string, file: string | undefined): void {
  let depth = 0;
  let quoted = false;
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character === '"') quoted = !quoted;
    else if (quoted) offset += character === '\\' ? 1 : 0;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > LIMITS.nesting) {
      const line = lineAt(text, offset);
      rejectInput({ file, line }, `nesting is deeper than the limit of ${LIMITS.nesting}. Check the brackets.`);
    }
  }
}

/**
 * Finds the offset of a syntax error from the message of `JSON.parse`. The message either gives a position or quotes
 * the text around an unexpected character. If it does neither, the text ended early.
 */
function offsetOfError(message: string, text: string): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return Number(position);
  const [, stray = '', excerpt] = /token '(.)', \.*"(.*)"\.* is not valid/s.exec(message) ?? [];
  return excerpt === undefined ? text.trimEnd().length : text.indexOf(excerpt) + excerpt.indexOf(stray);
}

function parseValue(text: string, file: string | undefined): unknown {
  checkNesting(text, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const line = lineAt(text, offsetOfError(message, text));
    const cause = message.replace(/ (in JSON )?at position.*| is not valid JSON/s, '').replace(/\s+/g, ' ');
    return rejectInput(
      { file, line },
      `not valid JSON: ${cause}. Check the brackets, commas and quotes, or export it again.`,
    );
  }
}

function lineFinder(text: string): InputLocation['lineOf'] {
  if (text.length > MAX_CHARACTERS_LOCATED) return undefined;
  let located: InputLocation | undefined;
  return (path: KeyPath) => {
    try {
      located ??= parseYaml(text, undefined).location;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      located = {};
    }
    return located.lineOf?.(path);
  };
}

/** Replaces comments with spaces, so that every position stays the same. */
export function withoutComments(text: string): string {
  return /\/[/*]/.test(text) ? stripJsonComments(text) : text;
}

export function parseJson(written: string, file: string | undefined): ParsedYaml {
  const text = withoutComments(written);
  return { value: parseValue(text, file), location: { file, lineOf: lineFinder(text) } };
}

/** Reads a property, ignoring the letter case of its name. `key` must be in lower case. */
export function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const members = value as Record<string, unknown>;
  return members[Object.keys(members).find((written) => written.toLowerCase() === key) ?? key];
}
