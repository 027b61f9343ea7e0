import { formatInteger, formatValue } from './format-values.ts';
import { InputError } from './input-error.ts';
import { type PreparedLayout, preparePolygons, type Vertices } from './layout.ts';
import { LIMITS } from './limits.ts';
import { parseYaml } from './parse-yaml.ts';
import { type InputLocation, type KeyPath, type Problems, rejectInput, within } from './problems.ts';
import { lineAt } from './read-text.ts';

/**
 * `JSON.parse` does not report line numbers. To locate a problem, a file of up to this size is parsed again with the
 * slower YAML parser.
 */
const MAX_CHARACTERS_LOCATED = 1_000_000;

interface LocatedPolygon {
  readonly vertices: Vertices;
  readonly location: InputLocation;
}

export function looksLikeJson(text: string): boolean {
  return /^[{[]/.test(text.trimStart());
}

/** Enforces the nesting limit up front, because `JSON.parse` would allocate the entire structure first. */
function checkNesting(text: string, file: string): void {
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

function parseJson(text: string, file: string): unknown {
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

/** Reads a property, ignoring the letter case of its name. `key` must be in lower case. */
function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const members = value as Record<string, unknown>;
  return members[Object.keys(members).find((written) => written.toLowerCase() === key) ?? key];
}

function listAt(value: unknown, location: InputLocation, problems: Problems): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return problems.stop(location, `expected a list, not ${formatValue(value)}. Export the file again as GeoJSON.`);
}

function readPolygon(coordinates: unknown, location: InputLocation, problems: Problems): LocatedPolygon {
  const rings = listAt(coordinates, location, problems);
  if (rings.length > 1)
    problems.add(location, 'this polygon has a hole, so it is not convex. Split it into convex cells.');
  const ring = listAt(rings[0], within(location, 0), problems);
  // A GeoJSON ring repeats its first position at the end.
  if (ring.length < 3 || ring.length > LIMITS.polygonVertices + 1) {
    problems.stop(
      location,
      `this polygon has ${ring.length} positions. Give a cell 3 to ${LIMITS.polygonVertices} corners.`,
    );
  }
  const isCoordinate = (value: unknown): value is number =>
    typeof value === 'number' && Math.abs(value) <= LIMITS.coordinate;
  const vertices = ring.map((position, index): [number, number] => {
    const [x, y] = Array.isArray(position) ? (position as unknown[]) : [];
    // Adding 0 turns -0, which a stored scenario cannot represent, into 0.
    if (isCoordinate(x) && isCoordinate(y)) return [x + 0, y + 0];
    return problems.stop(
      within(location, 0, index),
      `expected a position [x, y] within ±${formatInteger(LIMITS.coordinate)}, not ${formatValue(position)}.`,
    );
  });
  const closed = vertices.length > 3 && String(vertices[0]) === String(vertices.at(-1));
  if (vertices.length > LIMITS.polygonVertices && !closed) {
    problems.stop(location, `this polygon has more corners than the limit of ${LIMITS.polygonVertices}. Simplify it.`);
  }
  return { vertices: closed ? vertices.slice(0, -1) : vertices, location };
}

function collectPolygons(value: unknown, location: InputLocation, problems: Problems): LocatedPolygon[] {
  const each = (
    key: string,
    read: (item: unknown, here: InputLocation, problems: Problems) => LocatedPolygon | LocatedPolygon[],
  ): LocatedPolygon[] =>
    listAt(member(value, key), within(location, key), problems).flatMap((item, index) =>
      read(item, within(location, key, index), problems),
    );
  const type = member(value, 'type');
  switch (typeof type === 'string' ? type.toLowerCase() : type) {
    case 'featurecollection':
      return each('features', collectPolygons);
    case 'geometrycollection':
      return each('geometries', collectPolygons);
    case 'feature':
      return collectPolygons(member(value, 'geometry'), within(location, 'geometry'), problems);
    case 'multipolygon':
      return each('coordinates', readPolygon);
    case 'polygon':
      return [readPolygon(member(value, 'coordinates'), within(location, 'coordinates'), problems)];
    default:
      problems.add(
        location,
        `expected a GeoJSON polygon, but its type is ${formatValue(type)}. Keep only polygons in the file.`,
      );
      return [];
  }
}

/** Reads a GeoJSON file as a layout. Each polygon becomes a cell, in the file's order. */
export function readGeoJson(text: string, file: string, problems: Problems): PreparedLayout {
  const root: InputLocation = { file, lineOf: lineFinder(text) };
  const polygons = collectPolygons(parseJson(text, file), root, problems);
  problems.throwIfAny();
  if (polygons.length === 0) problems.stop(root, 'the file has no polygons. Give it one for each cell.');
  return preparePolygons(
    polygons.map(({ vertices }) => vertices),
    (cell) => polygons[cell]?.location ?? root,
    problems,
  );
}
