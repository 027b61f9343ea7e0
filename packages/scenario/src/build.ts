/** Builds a `Scenario` in two phases: `toDraft` checks keys and types, and `resolveDraft` checks their meaning. */
import { type Step, withOneWaySteps } from '@cellflow/geometry';
import { toDocument } from './document.ts';
import { formatValue } from './format-values.ts';
import { checkSizeLimits, type LayoutFileReader, prepareLayout } from './layout.ts';
import { entriesOf, parseLenient } from './parse-lenient.ts';
import type { PreparedLayout } from './prepared-layout.ts';
import { type InputLocation, Problems, rejectInput, within } from './problems.ts';
import { featuresOn, type ResolveContext } from './resolve-cells.ts';
import { listColors, type LocatedColor, resolveColors } from './resolve-colors.ts';
import { resolveDemand } from './resolve-demand.ts';
import { checkSpeed, resolveFloorRules } from './resolve-floor-rules.ts';
import { resolveInitial } from './resolve-initial.ts';
import { resolveFaults, resolveSchedule } from './resolve-schedule.ts';
import { latestRevisionOf } from './scenario-policy.ts';
import type { Scenario } from './scenario.ts';
import { type Draft, SCENARIO_VERSION, scenarioSchema } from './schema.ts';

/** Reads the files that a scenario names, and passes warnings on to the user. */
export interface FileReaders {
  readonly readLayoutFile: LayoutFileReader;
  readonly readFlows: (
    flows: NonNullable<Draft['flows']>,
    prepared: PreparedLayout,
    location: InputLocation,
    problems: Problems,
  ) => LocatedColor[];
  readonly readText: (file: string, namedAt: InputLocation) => string;
  readonly warn: (text: string) => void;
}

/** Checks a document's keys and types, and fills in the defaults. */
export function toDraft(value: unknown, location: InputLocation): Draft {
  const entries = entriesOf(value);
  if (!entries)
    rejectInput(
      location,
      `a scenario is a mapping with the keys layout and colors, but this is ${formatValue(value)}.`,
    );
  // A later version may have different keys, so errors about unknown keys would be misleading.
  const version = entries.find(([key]) => key.toLowerCase() === 'version')?.[1];
  if (typeof version === 'number' && version > SCENARIO_VERSION) {
    rejectInput(
      within(location, 'version'),
      `this scenario has version ${version}, but this cellflow reads up to version ${SCENARIO_VERSION}. Upgrade cellflow.`,
    );
  }
  const problems = new Problems();
  const draft = parseLenient(scenarioSchema, value, location, problems);
  problems.throwIfAny();
  return draft as Draft;
}

/** The scenario's own colors and flows. If it has none, those that came with its layout. */
function gatherColors(
  draft: Draft,
  prepared: PreparedLayout,
  location: InputLocation,
  files: FileReaders,
  problems: Problems,
): LocatedColor[] {
  const own = [
    ...listColors(draft.colors, within(location, 'colors')),
    ...(draft.flows ? files.readFlows(draft.flows, prepared, within(location, 'flows'), problems) : []),
  ];
  if (own.length === 0 && prepared.flows) return prepared.flows();
  if (!draft.colors && !draft.flows)
    problems.add(
      within(location, 'colors'),
      'this is missing. Give each color its sources and targets, or give flows.',
    );
  return own;
}

/** Builds the floor, resolves cell and color names, and checks the constraints that involve more than one key. */
export function resolveDraft(draft: Draft, location: InputLocation, files: FileReaders): Scenario {
  const problems = new Problems();
  const { entities, policy, batch, placement, seed, randomFaults = null } = draft;
  checkSpeed(entities.speed, within(location, 'entities', 'speed'), { entities, problems });

  const prepared = prepareLayout(draft.layout, within(location, 'layout'), problems, files.readLayoutFile);
  const located = gatherColors(draft, prepared, location, files, problems);
  checkSizeLimits(prepared, located.length, location, problems);

  const { layout, project } = prepared;
  const drawn = prepared.build(entities.radius);
  const features = featuresOn(drawn, prepared);
  const context: ResolveContext = { floor: drawn, features, project, entities, problems };
  const rules = resolveFloorRules([prepared.rules ?? [], { ...draft, location }].flat(), context);
  const colors = resolveColors(located, placement, draft.demand !== undefined, context);
  const projected = draft.initial.map((entry) => (project && entry.at ? { ...entry, at: project(entry.at) } : entry));
  const initial = resolveInitial(projected, colors, within(location, 'initial'), context);
  const faults = resolveFaults(draft.faults, within(location, 'faults'), context);
  const schedule = resolveSchedule(draft.schedule, within(location, 'schedule'), context);
  // A mistake in a color would be reported again for each of its rows.
  problems.throwIfAny();
  const demand = draft.demand
    ? resolveDemand(draft.demand, colors, files.readText, within(location, 'demand'), context)
    : [];
  problems.throwIfAny();
  for (const warning of problems.warnings) files.warn(warning);

  const bothWays = rules.walls.flatMap(([a, b]): Step[] => [
    [a, b],
    [b, a],
  ]);
  const floor = withOneWaySteps(drawn, [...rules.oneWay, ...bothWays]);
  const onFloor = { floor, yUp: layout.yUp ?? false, speeds: rules.speeds, ...(features && { features }) };
  const policyRevision = latestRevisionOf(policy).revision;
  const planned = { initial, demand, faults, schedule, randomFaults };
  const scenario = { ...onFloor, entities, colors, policy, policyRevision, batch, placement, seed, ...planned };
  return { document: toDocument(scenario, layout, rules, { ...draft, initial: projected }), ...scenario };
}

/**
 * Builds a scenario from a plain object, such as a stored `document`. It never reads a file, so an untrusted run folder
 * cannot make it open one.
 */
export function buildScenario(document: unknown): Scenario {
  const noFile = (location: InputLocation): never =>
    rejectInput(location, 'a stored scenario cannot name another file. Load the scenario from its own file instead.');
  return resolveDraft(
    toDraft(document, {}),
    {},
    {
      readLayoutFile: (_file, { location }) => noFile(within(location, 'file')),
      readFlows: (_flows, _plan, location) => noFile(location),
      readText: (_file, location) => noFile(location),
      // The user was warned when the scenario was first loaded.
      warn: () => undefined,
    },
  );
}
