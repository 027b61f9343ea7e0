/** Loads a scenario from a file or from text, reads the files that it names and applies command-line overrides. */
import { resolveDraft, toDraft } from './build.ts';
import { FILE_READERS, readFloor } from './file-readers.ts';
import { type FloorFile, recognize, type ScenarioFile } from './formats/recognize.ts';
import { LIMITS } from './limits.ts';
import { normalizeText } from './lines.ts';
import { parseLenient } from './parse-lenient.ts';
import { type InputLocation, Problems, rejectInput, within } from './problems.ts';
import { readText, resolveRelativeTo, TOO_LARGE } from './read-text.ts';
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
  /** It replaces `layout.name`. */
  readonly map?: string | undefined;
  readonly tile?: number | string | undefined;
  readonly lonlat?: boolean | undefined;
  /** Is told of what may be a mistake, but can be used. By default that goes to the console. */
  readonly warn?: ((text: string) => void) | undefined;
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
  const { policy, seed, flows, layout } = scenarioSchema.shape;
  const { name: map, tile, lonlat } = layout.shape;
  const schemas = { policy, seed, scen: flows.unwrap().shape.file, take: flows.unwrap().shape.take, map, tile, lonlat };
  const override = <Value>(key: keyof typeof schemas, fallback: Value): Value =>
    overrides[key] === undefined
      ? fallback
      : (parseLenient(schemas[key], overrides[key], { path: [`--${key}`] }, problems) as Value);

  const changed = { ...draft, policy: override('policy', draft.policy), seed: override('seed', draft.seed) };
  changed.layout = {
    ...draft.layout,
    name: override('map', draft.layout.name),
    tile: override('tile', draft.layout.tile),
    lonlat: override('lonlat', draft.layout.lonlat),
  };
  const [file, take] = [override('scen', draft.flows?.file), override('take', draft.flows?.take)];
  if (file !== undefined) changed.flows = { arrivals: 'even', ...draft.flows, file, take };
  else if (take !== undefined)
    problems.add({ path: ['--take'] }, 'there is no file to take rows from. Add --scen FILE.');
  problems.throwIfAny();
  return changed;
}

export const warnOnConsole = (text: string): void => console.warn(`warning: ${text}`);

/** Builds a floor that was given in place of a scenario. Without flows it has no colors, but can still be validated. */
function resolveFloorFile(found: FloorFile, options: ParseOptions): Scenario {
  const { path: file = 'map', scen, take, warn = warnOnConsole } = options;
  const location: InputLocation = { file: options.path };
  // An instance is its own file of flows, which `take` then applies to.
  const flows = found.format === 'instance' && scen === undefined && take !== undefined ? { file } : undefined;
  const draft = withOverrides(toDraft({ layout: { file }, colors: [], flows }, location), options);
  return resolveDraft(draft, location, {
    ...FILE_READERS,
    readLayoutFile: (_file, layoutOptions, problems) => readFloor(found, layoutOptions, problems),
    readFlows: (given, prepared, _location, problems) => FILE_READERS.readFlows(given, prepared, {}, problems),
    warn,
  });
}

export function resolveScenarioFile({ draft: written, location }: ScenarioFile, overrides: Overrides): Scenario {
  const locate = <Key extends { readonly file?: string | undefined } | undefined>(key: Key): Key =>
    key?.file === undefined ? key : { ...key, file: resolveRelativeTo(location.file, key.file) };
  const located = {
    ...written,
    layout: locate(written.layout),
    flows: locate(written.flows),
    demand: locate(written.demand),
  };
  const draft = withOverrides(located, overrides);
  if (draft.colors && [...draft.colors].length === 0 && !draft.flows) {
    rejectInput(within(location, 'colors'), 'there are no colors. Give at least one, with its sources and targets.');
  }
  return resolveDraft(draft, location, { ...FILE_READERS, warn: overrides.warn ?? warnOnConsole });
}

/** Parses the text of a scenario (YAML or JSON), or of a floor in any format that `layout.file` takes. */
export function parseScenario(text: string, options: ParseOptions = {}): Scenario {
  const { path } = options;
  if (text.length > LIMITS.fileBytes) rejectInput({ file: path ?? 'scenario' }, TOO_LARGE);
  const found = recognize(normalizeText(text), path, 'scenario');
  return 'read' in found ? resolveFloorFile(found, options) : resolveScenarioFile(found, options);
}

export function loadScenario(path: string, overrides: Overrides = {}): Scenario {
  return parseScenario(readText(path), { ...overrides, path });
}
