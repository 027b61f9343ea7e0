/** Loads a scenario from a file or from text, reads the files that it names and applies command-line overrides. */
import { dirname, extname, isAbsolute, join } from 'node:path';
import { type FileReaders, resolveDraft, toDraft } from './build.ts';
import { looksLikeJson, readGeoJson } from './geojson.ts';
import type { LayoutFileReader } from './layout.ts';
import { LIMITS } from './limits.ts';
import { looksLikeMap, readMovingAiMap, readScen } from './moving-ai.ts';
import { parseLenient } from './parse-lenient.ts';
import { parseYaml } from './parse-yaml.ts';
import { type InputLocation, Problems, rejectInput, within } from './problems.ts';
import { normalizeText, readText, TOO_LARGE } from './read-text.ts';
import type { Scenario } from './scenario.ts';
import type { PolicyName } from './scenario-policy.ts';
import { type Draft, scenarioSchema } from './schema.ts';

/** Settings that the command line can override. They are validated here, so callers can pass the user's raw text. */
export interface Overrides {
  readonly policy?: string | undefined;
  readonly seed?: number | string | undefined;
  /** A `.scen` file, relative to the working directory. It replaces `flows.file`. */
  readonly scen?: string | undefined;
  readonly take?: number | string | undefined;
}

export interface ParseOptions extends Overrides {
  /** The file name to use in messages. Paths in the scenario are resolved relative to it. */
  readonly path?: string | undefined;
}

/** Reads the value of `--policy`. */
export function parsePolicyName(text: string): PolicyName {
  const problems = new Problems();
  const name = parseLenient(scenarioSchema.shape.policy, text, { path: ['--policy'] }, problems);
  problems.throwIfAny();
  return name as PolicyName;
}

function withOverrides(draft: Draft, overrides: Overrides): Draft {
  const problems = new Problems();
  const { policy, seed, flows } = scenarioSchema.shape;
  const schemas = { policy, seed, scen: flows.unwrap().shape.file, take: flows.unwrap().shape.take };
  const override = <Value>(key: keyof Overrides, fallback: Value): Value =>
    overrides[key] === undefined
      ? fallback
      : (parseLenient(schemas[key], overrides[key], { path: [`--${key}`] }, problems) as Value);

  const changed = { ...draft, policy: override('policy', draft.policy), seed: override('seed', draft.seed) };
  const [file, take] = [override('scen', draft.flows?.file), override('take', draft.flows?.take)];
  if (file !== undefined) changed.flows = { ...draft.flows, file, take };
  else if (take !== undefined)
    problems.add({ path: ['--take'] }, 'there is no file to take rows from. Add --scen FILE.');
  problems.throwIfAny();
  return changed;
}

const readLayoutFile: LayoutFileReader = (file, location, problems) => {
  const text = readText(file, location);
  const isJson = looksLikeJson(text) || /json$/i.test(file);
  return isJson ? readGeoJson(text, file, problems) : readMovingAiMap(text, file, problems);
};

const readFlows: FileReaders['readFlows'] = (flows, prepared, location, problems) =>
  readScen(readText(flows.file, within(location, 'file')), flows, prepared, location, problems);

/** Parses a `.map` file given instead of a scenario. Without `scen` it has no colors, but can still be validated. */
function parseBareMap(text: string, options: ParseOptions): Scenario {
  const location: InputLocation = { file: options.path };
  const draft = withOverrides(toDraft({ layout: { file: options.path ?? 'map' }, colors: [] }, location), options);
  return resolveDraft(draft, location, {
    readLayoutFile: (_file, _place, problems) => readMovingAiMap(text, options.path, problems),
    readFlows: (flows, prepared, _place, problems) =>
      readScen(readText(flows.file), flows, prepared, location, problems),
  });
}

/** A scenario file whose keys and types have been checked. The files that it names have not been read yet. */
export interface ScenarioFile {
  readonly draft: Draft;
  readonly location: InputLocation;
}

export function isMap(text: string, path: string | undefined): boolean {
  return extname(path ?? '').toLowerCase() === '.map' || looksLikeMap(text);
}

export function parseScenarioFile(text: string, path: string | undefined): ScenarioFile {
  const extension = extname(path ?? '').toLowerCase();
  if (extension === '.scen')
    rejectInput({ file: path }, 'a .scen file has no floor. Name its .map, and give this as --scen.');
  if (extension === '.geojson') {
    rejectInput({ file: path }, 'a GeoJSON file has no colors. Write a scenario that names it in layout.file.');
  }
  const { value, location } = parseYaml(text, path);
  return { draft: toDraft(value, location), location };
}

/** Resolves `file`, which is named in the file at `path`, relative to that file's directory. */
export function resolveRelativeTo(path: string | undefined, file: string): string {
  return isAbsolute(file) ? file : join(dirname(path ?? '.'), file);
}

export function resolveScenarioFile({ draft: written, location }: ScenarioFile, overrides: Overrides): Scenario {
  const { layout, flows } = written;
  const located = { ...written };
  if (layout.file !== undefined) located.layout = { ...layout, file: resolveRelativeTo(location.file, layout.file) };
  if (flows) located.flows = { ...flows, file: resolveRelativeTo(location.file, flows.file) };

  const draft = withOverrides(located, overrides);
  if (draft.colors && [...draft.colors].length === 0 && !draft.flows) {
    rejectInput(within(location, 'colors'), 'there are no colors. Give at least one, with its sources and targets.');
  }
  return resolveDraft(draft, location, { readLayoutFile, readFlows });
}

/** Parses the text of a scenario (YAML or JSON) or of a Moving AI `.map` file. */
export function parseScenario(rawText: string, options: ParseOptions = {}): Scenario {
  const { path } = options;
  if (rawText.length > LIMITS.fileBytes) rejectInput({ file: path ?? 'scenario' }, TOO_LARGE);
  const text = normalizeText(rawText);
  return isMap(text, path) ? parseBareMap(text, options) : resolveScenarioFile(parseScenarioFile(text, path), options);
}

export function loadScenario(path: string, overrides: Overrides = {}): Scenario {
  return parseScenario(readText(path), { ...overrides, path });
}
