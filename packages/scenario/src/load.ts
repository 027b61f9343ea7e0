import { dirname, extname, isAbsolute, join } from 'node:path';
import { type Files, resolveDraft, toDraft } from './build.ts';
import { conform } from './conform.ts';
import { looksLikeJson, planGeoJson } from './geojson.ts';
import type { PlanFile } from './layout.ts';
import { LIMITS } from './limits.ts';
import { looksLikeMap, planMovingAiMap, readScen } from './moving-ai.ts';
import { type Place, Problems, refuse, within } from './problems.ts';
import { normalizeText, readText, TOO_LARGE } from './read-text.ts';
import type { Scenario } from './scenario.ts';
import { type Draft, scenarioSchema } from './schema.ts';
import { parseSource } from './yaml-source.ts';

/** What the command line may change. Values are checked here, so they can be passed as typed. */
export interface Overrides {
  readonly policy?: string | undefined;
  readonly seed?: number | string | undefined;
  /** A `.scen` file, relative to the working folder. It replaces `flows.file`. */
  readonly scen?: string | undefined;
  readonly take?: number | string | undefined;
}

export interface ParseOptions extends Overrides {
  /** Names the text in messages, and is what the files that it names are relative to. */
  readonly path?: string | undefined;
}

function withOverrides(draft: Draft, overrides: Overrides): Draft {
  const problems = new Problems();
  const { policy, seed, flows } = scenarioSchema.shape;
  const schemas = { policy, seed, scen: flows.unwrap().shape.file, take: flows.unwrap().shape.take };
  const checked = <Value>(key: keyof Overrides, otherwise: Value): Value =>
    overrides[key] === undefined
      ? otherwise
      : (conform(schemas[key], overrides[key], { path: [`--${key}`] }, problems) as Value);

  const changed = { ...draft, policy: checked('policy', draft.policy), seed: checked('seed', draft.seed) };
  const [file, take] = [checked('scen', draft.flows?.file), checked('take', draft.flows?.take)];
  if (file !== undefined) changed.flows = { ...draft.flows, file, take };
  else if (take !== undefined)
    problems.add({ path: ['--take'] }, 'there is no file to take rows from. Add --scen FILE.');
  problems.throwIfAny();
  return changed;
}

const planFile: PlanFile = (file, place, problems) => {
  const text = readText(file, place);
  const isJson = looksLikeJson(text) || /json$/i.test(file);
  return isJson ? planGeoJson(text, file, problems) : planMovingAiMap(text, file, problems);
};

const readFlows: Files['readFlows'] = (flows, plan, place, problems) =>
  readScen(readText(flows.file, within(place, 'file')), flows, plan, place, problems);

/** A `.map` in place of a scenario. Without `scen` it has no colors, which is enough to validate it. */
function parseBareMap(text: string, options: ParseOptions): Scenario {
  const place: Place = { file: options.path };
  const draft = withOverrides(toDraft({ layout: { file: options.path ?? 'map' }, colors: [] }, place), options);
  return resolveDraft(draft, place, {
    planFile: (_file, _place, problems) => planMovingAiMap(text, options.path, problems),
    readFlows: (flows, plan, _place, problems) => readScen(readText(flows.file), flows, plan, place, problems),
  });
}

/** A scenario file whose keys and types are right, before anything that it names is read. */
export interface Written {
  readonly draft: Draft;
  readonly place: Place;
}

export function isMap(text: string, path: string | undefined): boolean {
  return extname(path ?? '').toLowerCase() === '.map' || looksLikeMap(text);
}

export function parseWritten(text: string, path: string | undefined): Written {
  const extension = extname(path ?? '').toLowerCase();
  if (extension === '.scen')
    refuse({ file: path }, 'a .scen file has no floor. Name its .map, and give this as --scen.');
  if (extension === '.geojson') {
    refuse({ file: path }, 'a GeoJSON file has no colors. Write a scenario that names it in layout.file.');
  }
  const { value, place } = parseSource(text, path);
  return { draft: toDraft(value, place), place };
}

/** Where a file is that the file at `path` names. */
export function beside(path: string | undefined, file: string): string {
  return isAbsolute(file) ? file : join(dirname(path ?? '.'), file);
}

export function resolveWritten({ draft: written, place }: Written, overrides: Overrides): Scenario {
  const { layout, flows } = written;
  const located = { ...written };
  if (layout.file !== undefined) located.layout = { ...layout, file: beside(place.file, layout.file) };
  if (flows) located.flows = { ...flows, file: beside(place.file, flows.file) };

  const draft = withOverrides(located, overrides);
  if (draft.colors && [...draft.colors].length === 0 && !draft.flows) {
    refuse(within(place, 'colors'), 'there are no colors. Give at least one, with its sources and targets.');
  }
  return resolveDraft(draft, place, { planFile, readFlows });
}

/** From the text of a scenario, in YAML or JSON, or of a Moving AI `.map`. */
export function parseScenario(rawText: string, options: ParseOptions = {}): Scenario {
  const { path } = options;
  if (rawText.length > LIMITS.fileBytes) refuse({ file: path ?? 'scenario' }, TOO_LARGE);
  const text = normalizeText(rawText);
  return isMap(text, path) ? parseBareMap(text, options) : resolveWritten(parseWritten(text, path), options);
}

export function loadScenario(path: string, overrides: Overrides = {}): Scenario {
  return parseScenario(readText(path), { ...overrides, path });
}
