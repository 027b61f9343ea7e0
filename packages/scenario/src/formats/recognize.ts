/** Recognizes what a file holds: a scenario, or a floor in one of the formats that we read. */
import { extname } from 'node:path';
import { toDraft } from '../build.ts';
import { InputError } from '../input-error.ts';
import { entriesOf } from '../parse-lenient.ts';
import { type ParsedYaml, parseYaml } from '../parse-yaml.ts';
import type { LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import { type InputLocation, type Problems, rejectInput } from '../problems.ts';
import type { Draft } from '../schema.ts';
import { readGeoJson } from './geojson.ts';
import { looksLikeJson, parseJson, withoutComments } from './json.ts';
import { looksLikeMap, readMovingAiMap } from './moving-ai.ts';
import { holdsNamedMaps, readNamedMap } from './pogema.ts';
import { looksLikeKivaMap, looksLikeWeightedGrid, readKivaMap, readWeightedGrid } from './rhcr.ts';
import { isInstance, readInstance } from './robot-runners.ts';
import { whyUnusable } from './unusable.ts';

/** A scenario file whose keys and types have been checked. The files that it names have not been read yet. */
export interface ScenarioFile {
  readonly draft: Draft;
  readonly location: InputLocation;
}

export interface FloorFile {
  readonly format: 'map' | 'geojson' | 'named-maps' | 'instance';
  readonly read: (options: LayoutOptions, problems: Problems) => PreparedLayout;
}

const GEOJSON_KEYS = ['features', 'geometry', 'geometries', 'coordinates'];

/** The result, or the error that the input caused. */
function attempt<Result>(work: () => Result): Result | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Removes what comes along when text is copied from a web page or a chat. Every line keeps its number. */
function withoutPastedMarks(text: string): string {
  const plain = text.replace(/^ *```.*$/gm, '').replace(/(?<![\p{L}\p{N}])\u00A0|\u00A0(?![\p{L}\p{N}])/gu, ' ');
  return looksLikeJson(plain) ? withoutComments(plain) : plain;
}

/**
 * The top-level keys, in lower case. YAML is not parsed for them, because the file of another tool may be past our limits.
 * If the text only looks like JSON, its nested keys are included.
 */
function topLevelKeys(text: string, json: ParsedYaml | InputError | undefined): Set<string> {
  const keys =
    json && !(json instanceof InputError)
      ? (entriesOf(json.value) ?? []).map(([key]) => key)
      : (text.match(looksLikeJson(text) ? /\b\w+(?=["']? *:)/g : /(?<=^["']?)\w+(?=["']? *:)/gm) ?? []);
  return new Set(keys.map((key) => key.toLowerCase()));
}

function parseDraft(text: string, file: string | undefined): ScenarioFile | FloorFile {
  const parsed = parseYaml(text, file);
  const isScenario = entriesOf(parsed.value)?.some(([key]) => key.toLowerCase() === 'layout');
  if (!isScenario && holdsNamedMaps(parsed.value))
    return { format: 'named-maps', read: (options, problems) => readNamedMap(parsed, options, problems) };
  return { draft: toDraft(parsed.value, parsed.location), location: parsed.location };
}

/** A text that is valid as it stands is not changed, since a name in it may hold a no-break space on purpose. */
function parseAsWrittenOrPasted(text: string, file: string | undefined): ScenarioFile | FloorFile {
  const asWritten = attempt(() => parseDraft(text, file));
  if (!(asWritten instanceof InputError)) return asWritten;
  const cleaned = withoutPastedMarks(text);
  if (cleaned === text) throw asWritten;
  return parseDraft(cleaned, file);
}

function asJsonFloor(json: ParsedYaml): FloorFile {
  return isInstance(json.value)
    ? { format: 'instance', read: (options, problems) => readInstance(json, options, problems) }
    : { format: 'geojson', read: (options, problems) => readGeoJson(json, options, problems) };
}

function mapReaderFor(text: string, extension: string): typeof readMovingAiMap | undefined {
  if (looksLikeWeightedGrid(text)) return readWeightedGrid;
  if (looksLikeKivaMap(text)) return readKivaMap;
  return looksLikeMap(text) || (extension === '.map' && !looksLikeJson(text)) ? readMovingAiMap : undefined;
}

/** The content decides, and then the extension. `expected` says what to assume of a file that neither gives away. */
export function recognize(
  text: string,
  file: string | undefined,
  expected: 'scenario' | 'floor',
): ScenarioFile | FloorFile {
  const extension = extname(file ?? '').toLowerCase();
  const asMap = (reader: typeof readMovingAiMap): FloorFile => ({
    format: 'map',
    read: (options, problems) => reader(text, file, options, problems),
  });
  const mapReader = mapReaderFor(text, extension);
  if (mapReader) return asMap(mapReader);

  const cleaned = text.includes('```') || text.includes('\u00A0') ? withoutPastedMarks(text) : text;
  const isJson = looksLikeJson(cleaned) || extension.endsWith('json');
  const json = isJson ? attempt(() => parseJson(cleaned, file)) : undefined;
  const keys = topLevelKeys(cleaned, json);
  // GeoJSON may have any other keys besides its own.
  if (json && !(json instanceof InputError) && keys.has('type') && GEOJSON_KEYS.some((key) => keys.has(key)))
    return asJsonFloor(json);
  if (keys.has('layout')) return parseAsWrittenOrPasted(text, file);

  const unusable = whyUnusable(text, file, keys);
  if (unusable !== undefined) rejectInput({ file }, unusable);
  if (extension === '.scen')
    rejectInput({ file }, 'a .scen file has no floor. Name its .map, and give this as --scen.');
  if (extension === '.csv')
    rejectInput({ file }, 'a table has no floor. Write a scenario that names it in demand.file.');
  if (json && (expected === 'floor' || extension === '.geojson' || keys.has('mapfile'))) {
    if (json instanceof InputError) throw json;
    return asJsonFloor(json);
  }
  return expected === 'floor' && !text.includes(':') ? asMap(readMovingAiMap) : parseAsWrittenOrPasted(text, file);
}
