import { InputError } from './input-error.ts';
import { type Plan, planPolygons, type Vertices } from './layout.ts';
import { LIMITS } from './limits.ts';
import { type KeyPath, type Place, type Problems, refuse, within } from './problems.ts';
import { lineAt } from './read-text.ts';
import { grouped, show } from './wording.ts';
import { parseSource } from './yaml-source.ts';

/** `JSON.parse` keeps no lines. Up to this size, the slower parser is asked for them when there is a problem. */
const MAX_CHARACTERS_LOCATED = 1_000_000;

interface Found {
  readonly vertices: Vertices;
  readonly place: Place;
}

export function looksLikeJson(text: string): boolean {
  return /^[{[]/.test(text.trimStart());
}

/** `JSON.parse` would build all of a deep nest before anything could refuse it. */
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
      refuse({ file, line }, `nesting is deeper than the limit of ${LIMITS.nesting}. Check the brackets.`);
    }
  }
}

/** The message gives a position, or quotes the text around a stray character, or else the text ended early. */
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
    return refuse(
      { file, line },
      `not valid JSON: ${cause}. Check the brackets, commas and quotes, or export it again.`,
    );
  }
}

function lineFinder(text: string): Place['lineOf'] {
  if (text.length > MAX_CHARACTERS_LOCATED) return undefined;
  let located: Place | undefined;
  return (path: KeyPath) => {
    try {
      located ??= parseSource(text, undefined).place;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      located = {};
    }
    return located.lineOf?.(path);
  };
}

function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const members = value as Record<string, unknown>;
  return members[Object.keys(members).find((written) => written.toLowerCase() === key) ?? key];
}

function listAt(value: unknown, place: Place, problems: Problems): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return problems.stop(place, `expected a list, not ${show(value)}. Export the file again as GeoJSON.`);
}

function readPolygon(coordinates: unknown, place: Place, problems: Problems): Found {
  const rings = listAt(coordinates, place, problems);
  if (rings.length > 1)
    problems.add(place, 'this polygon has a hole, so it is not convex. Split it into convex cells.');
  const ring = listAt(rings[0], within(place, 0), problems);
  // A GeoJSON ring repeats its first position.
  if (ring.length < 3 || ring.length > LIMITS.polygonVertices + 1) {
    problems.stop(
      place,
      `this polygon has ${ring.length} positions. Give a cell 3 to ${LIMITS.polygonVertices} corners.`,
    );
  }
  const isCoordinate = (value: unknown): value is number =>
    typeof value === 'number' && Math.abs(value) <= LIMITS.coordinate;
  const vertices = ring.map((position, index): [number, number] => {
    const [x, y] = Array.isArray(position) ? (position as unknown[]) : [];
    // Adding 0 turns a negative zero, which a stored scenario cannot hold, into the plain one.
    if (isCoordinate(x) && isCoordinate(y)) return [x + 0, y + 0];
    return problems.stop(
      within(place, 0, index),
      `expected a position [x, y] within ±${grouped(LIMITS.coordinate)}, not ${show(position)}.`,
    );
  });
  const closed = vertices.length > 3 && String(vertices[0]) === String(vertices.at(-1));
  if (vertices.length > LIMITS.polygonVertices && !closed) {
    problems.stop(place, `this polygon has more corners than the limit of ${LIMITS.polygonVertices}. Simplify it.`);
  }
  return { vertices: closed ? vertices.slice(0, -1) : vertices, place };
}

function collect(value: unknown, place: Place, problems: Problems): Found[] {
  const each = (key: string, read: (item: unknown, here: Place, problems: Problems) => Found | Found[]): Found[] =>
    listAt(member(value, key), within(place, key), problems).flatMap((item, index) =>
      read(item, within(place, key, index), problems),
    );
  const type = member(value, 'type');
  switch (typeof type === 'string' ? type.toLowerCase() : type) {
    case 'featurecollection':
      return each('features', collect);
    case 'geometrycollection':
      return each('geometries', collect);
    case 'feature':
      return collect(member(value, 'geometry'), within(place, 'geometry'), problems);
    case 'multipolygon':
      return each('coordinates', readPolygon);
    case 'polygon':
      return [readPolygon(member(value, 'coordinates'), within(place, 'coordinates'), problems)];
    default:
      problems.add(place, `expected a GeoJSON polygon, but its type is ${show(type)}. Keep only polygons in the file.`);
      return [];
  }
}

/** Every polygon of a GeoJSON file is a cell, in the file's order. */
export function planGeoJson(text: string, file: string, problems: Problems): Plan {
  const root: Place = { file, lineOf: lineFinder(text) };
  const found = collect(parseJson(text, file), root, problems);
  problems.throwIfAny();
  if (found.length === 0) problems.stop(root, 'the file has no polygons. Give it one for each cell.');
  return planPolygons(
    found.map(({ vertices }) => vertices),
    (cell) => found[cell]?.place ?? root,
    problems,
  );
}
