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
import { LIMITS } from './limits.ts';
import { type KeyPath, type Place, refuse } from './problems.ts';
import { grouped, quote } from './wording.ts';

/** A parsed YAML or JSON text. Mappings are `Map`s, which keep their order and take any key. */
export interface Source {
  readonly value: unknown;
  readonly place: Place;
}

type PlaceAt = (offset: number) => Place;

const CURES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  NON_STRING_KEY: 'Put the key in quotes.',
  BAD_SCALAR_START: 'Put the text in quotes.',
  BAD_DQ_ESCAPE: 'Write a path with forward slashes, and other text in single quotes.',
};
const USUAL_CURE = 'Check the indentation, brackets, commas and quotes here and just above.';

/** What pasting from a web page or a chat leaves behind. The parser's own message would not name it. */
function pastingCure(line: string): string | undefined {
  if (line.includes('\u00A0')) return 'Replace the non-breaking space on this line with a plain one.';
  if (line.startsWith('```')) return 'Remove the Markdown fence.';
  return /^\s*\/[/*]/.test(line) ? 'Start a comment with #.' : undefined;
}

/** Feeds the parser one token at a time, so that a limit stops it before it has built much. */
function* boundedTokens(text: string, lines: LineCounter, placeAt: PlaceAt): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > LIMITS.nesting) {
      refuse(placeAt(parser.offset), `nesting is deeper than the limit of ${LIMITS.nesting}. Check the brackets.`);
    }
    if (++count > LIMITS.yamlTokens) {
      refuse(
        placeAt(parser.offset),
        `the scenario is longer than the limit of ${grouped(LIMITS.yamlTokens)} tokens. Move a large floor to a GeoJSON or .map file, and name it in layout.file.`,
      );
    }
  }
  yield* parser.end();
}

/** Turns nodes into values. An alias shares its anchor's value, but counts in full toward the limit. */
class Expander {
  readonly #anchors = new Map<string, { readonly value: unknown; readonly size: number }>();
  readonly #placeAt: PlaceAt;
  #aliases = 0;
  #values = 0;

  constructor(placeAt: PlaceAt) {
    this.#placeAt = placeAt;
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

  #refuse(node: unknown, text: string): never {
    refuse(this.#placeAt(offsetOf(node)), text);
  }

  #resolve(node: Node, name: string): unknown {
    const anchor = this.#anchors.get(name);
    if (!anchor) this.#refuse(node, `the alias ${quote(name)} has no finished anchor before it. Define it above.`);
    this.#values += anchor.size;
    if (++this.#aliases > LIMITS.aliases) {
      this.#refuse(node, `there are more aliases than the limit of ${grouped(LIMITS.aliases)}. Write the values out.`);
    }
    if (this.#values > LIMITS.expandedValues) {
      this.#refuse(node, `aliases expand past the limit of ${grouped(LIMITS.expandedValues)} values. Use fewer.`);
    }
    return anchor.value;
  }

  #expandMapping(node: YAMLMap): Map<string, unknown> {
    const mapping = new Map<string, unknown>();
    const written = new Set<string>();
    for (const pair of node.items) {
      const key = keyOf(pair.key);
      const value = this.expand(pair.value);
      if (written.has(key)) this.#refuse(pair.key, `the key ${quote(key)} is given twice. Keep one.`);
      written.add(key);
      if (key !== '<<' || !isScalar(pair.key) || pair.key.type !== 'PLAIN') {
        mapping.set(key, value);
        continue;
      }
      for (const merged of [value].flat()) {
        if (!(merged instanceof Map)) this.#refuse(pair.key, '<< merges mappings only. Give it an alias of one.');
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

/** The line of the deepest part of the path that the text has. In a literal block, an index counts its lines. */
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

/** JSON is read as the YAML that it is, so both get the same lines and messages. */
export function parseSource(text: string, file: string | undefined): Source {
  const lines = new LineCounter();
  const placeAt: PlaceAt = (offset) => ({ file, line: lines.linePos(offset).line });
  // The library's own check for repeated keys is quadratic; `Expander` makes it instead.
  const composer = new Composer({ schema: 'core', stringKeys: true, uniqueKeys: false, resolveKnownTags: false });
  const documents = [];
  for (const document of composer.compose(boundedTokens(text, lines, placeAt))) {
    // Later syntax errors are mostly echoes of the first.
    const [error] = document.errors;
    if (error) {
      const cause = error.message.slice(0, 200);
      const { line } = lines.linePos(error.pos[0]);
      const cure = pastingCure(text.slice(lines.lineStarts[line - 1], lines.lineStarts[line])) ?? CURES[error.code];
      refuse({ file, line }, `not valid YAML or JSON: ${cause}. ${cure ?? USUAL_CURE}`);
    }
    if (isScalar(document.contents) && document.contents.value === null) continue;
    if (documents.push(document) > 1) {
      refuse(placeAt(document.range[0]), 'a second document starts here. Keep one in a file.');
    }
  }
  const root = documents[0]?.contents;
  return { value: new Expander(placeAt).expand(root), place: { file, lineOf: (path) => findLine(root, path, lines) } };
}
