import {
  Composer,
  type CST,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  type YAMLMap,
} from 'yaml';
import { formatInteger, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { type InputLocation, type KeyPath, rejectInput } from './problems.ts';

/** A parsed YAML or JSON text. Mappings are returned as `Map`s, which preserve their order and accept any key. */
export interface ParsedYaml {
  readonly value: unknown;
  readonly location: InputLocation;
}

type LocationAt = (offset: number) => InputLocation;

const HINTS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  NON_STRING_KEY: 'Put the key in quotes.',
  BAD_SCALAR_START: 'Put the text in quotes.',
  BAD_DQ_ESCAPE: 'Write a path with forward slashes, and other text in single quotes.',
};
const DEFAULT_HINT = 'Check the indentation, brackets, commas and quotes here and just above.';

/** Recognizes artifacts of pasting from a web page or a chat, which the parser's own message would not identify. */
function pastingHint(line: string): string | undefined {
  if (line.includes('\u00A0')) return 'Replace the non-breaking space on this line with a plain one.';
  if (line.startsWith('```')) return 'Remove the Markdown fence.';
  return /^\s*\/[/*]/.test(line) ? 'Start a comment with #.' : undefined;
}

/** Feeds the parser one token at a time, so that input over a limit is rejected before much memory is allocated. */
function* boundedTokens(text: string, lines: LineCounter, locationAt: LocationAt): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > LIMITS.nesting) {
      rejectInput(
        locationAt(parser.offset),
        `nesting is deeper than the limit of ${LIMITS.nesting}. Check the brackets.`,
      );
    }
    if (++count > LIMITS.yamlTokens) {
      rejectInput(
        locationAt(parser.offset),
        `the scenario is longer than the limit of ${formatInteger(LIMITS.yamlTokens)} tokens. Move a large floor to a GeoJSON or .map file, and name it in layout.file.`,
      );
    }
  }
  yield* parser.end();
}

/** Converts YAML nodes to values. An alias shares its anchor's value, but its full size counts toward the limit. */
class Expander {
  readonly #anchors = new Map<string, { readonly value: unknown; readonly size: number }>();
  readonly #locationAt: LocationAt;
  #aliases = 0;
  #values = 0;

  constructor(locationAt: LocationAt) {
    this.#locationAt = locationAt;
  }

  expand(node: unknown): unknown {
    if (!isNode(node)) return null;
    if (isAlias(node)) return this.#resolve(node, node.source);
    const before = this.#values++;
    let value: unknown;
    if (isMap(node)) value = this.#expandMapping(node);
    else value = isSeq(node) ? node.items.map((item) => this.expand(item)) : node.value;
    if (node.anchor) this.#anchors.set(node.anchor, { value, size: this.#values - before });
    return value;
  }

  #rejectInput(node: unknown, text: string): never {
    rejectInput(this.#locationAt(offsetOf(node)), text);
  }

  #resolve(node: Node, name: string): unknown {
    const anchor = this.#anchors.get(name);
    if (!anchor) this.#rejectInput(node, `the alias ${quote(name)} has no finished anchor before it. Define it above.`);
    this.#values += anchor.size;
    if (++this.#aliases > LIMITS.aliases) {
      this.#rejectInput(
        node,
        `there are more aliases than the limit of ${formatInteger(LIMITS.aliases)}. Write the values out.`,
      );
    }
    if (this.#values > LIMITS.expandedValues) {
      this.#rejectInput(
        node,
        `aliases expand past the limit of ${formatInteger(LIMITS.expandedValues)} values. Use fewer.`,
      );
    }
    return anchor.value;
  }

  #expandMapping(node: YAMLMap): Map<string, unknown> {
    const mapping = new Map<string, unknown>();
    const written = new Set<string>();
    for (const pair of node.items) {
      const key = keyOf(pair.key);
      const value = this.expand(pair.value);
      if (written.has(key)) this.#rejectInput(pair.key, `the key ${quote(key)} is given twice. Keep one.`);
      written.add(key);
      if (key !== '<<' || !isScalar(pair.key) || pair.key.type !== 'PLAIN') {
        mapping.set(key, value);
        continue;
      }
      for (const merged of [value].flat()) {
        if (!(merged instanceof Map)) this.#rejectInput(pair.key, '<< merges mappings only. Give it an alias of one.');
        for (const [name, item] of merged as Map<string, unknown>) if (!mapping.has(name)) mapping.set(name, item);
      }
    }
    return mapping;
  }
}

function keyOf(node: unknown): string {
  return isScalar(node) ? String(node.value) : '';
}

function offsetOf(node: unknown): number {
  return (isNode(node) ? node.range?.[0] : undefined) ?? 0;
}

/**
 * Finds the line of the longest prefix of the path that exists in the text. Within a literal block, a numeric key is a
 * line index.
 */
function findLine(root: unknown, path: KeyPath, lines: LineCounter): number {
  let node = root;
  let offset = offsetOf(root);
  for (const key of path) {
    if (isScalar(node) && node.type === 'BLOCK_LITERAL' && typeof key === 'number') {
      return lines.linePos(offsetOf(node)).line + 1 + key;
    }
    if (isSeq(node) && typeof key === 'number' && key < node.items.length) {
      node = node.items[key];
      offset = offsetOf(node);
      continue;
    }
    const pairs = isMap(node) ? node.items : [];
    const pair =
      pairs.find((item) => keyOf(item.key) === key) ??
      pairs.find((item) => keyOf(item.key).toLowerCase() === String(key).toLowerCase());
    if (!pair) break;
    node = pair.value;
    offset = offsetOf(pair.key);
  }
  return lines.linePos(offset).line;
}

/** Parses YAML or JSON. JSON is parsed as YAML, so both get the same line numbers and error messages. */
export function parseYaml(text: string, file: string | undefined): ParsedYaml {
  const lines = new LineCounter();
  const locationAt: LocationAt = (offset) => ({ file, line: lines.linePos(offset).line });
  // The library's check for duplicate keys takes quadratic time, so `Expander` does that check instead.
  const composer = new Composer({ schema: 'core', stringKeys: true, uniqueKeys: false, resolveKnownTags: false });
  const documents = [];
  for (const document of composer.compose(boundedTokens(text, lines, locationAt))) {
    // Report only the first syntax error. Later ones are usually caused by it.
    const [error] = document.errors;
    if (error) {
      const cause = error.message.slice(0, 200);
      const { line } = lines.linePos(error.pos[0]);
      const hint = pastingHint(text.slice(lines.lineStarts[line - 1], lines.lineStarts[line])) ?? HINTS[error.code];
      rejectInput({ file, line }, `not valid YAML or JSON: ${cause}. ${hint ?? DEFAULT_HINT}`);
    }
    if (isScalar(document.contents) && document.contents.value === null) continue;
    if (documents.push(document) > 1) {
      rejectInput(locationAt(document.range[0]), 'a second document starts here. Keep one in a file.');
    }
  }
  const root = documents[0]?.contents;
  return {
    value: new Expander(locationAt).expand(root),
    location: { file, lineOf: (path) => findLine(root, path, lines) },
  };
}
