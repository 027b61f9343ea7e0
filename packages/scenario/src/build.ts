/** Builds a `Scenario` in two phases: `toDraft` checks keys and types, and `resolveDraft` checks their meaning. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { formatValue } from './format-values.ts';
import { checkSizeLimits, type LayoutFileReader, type PreparedLayout, prepareLayout } from './layout.ts';
import { entriesOf, parseLenient } from './parse-lenient.ts';
import { type InputLocation, Problems, rejectInput, within } from './problems.ts';
import { nameOf, type ResolveContext } from './resolve-cells.ts';
import { listColors, type LocatedColor, resolveColors } from './resolve-colors.ts';
import { resolveInitial } from './resolve-initial.ts';
import { resolveFaults, resolveSchedule } from './resolve-schedule.ts';
import { latestRevisionOf } from './scenario-policy.ts';
import type { Scenario } from './scenario.ts';
import { type Draft, type Layout, SCENARIO_VERSION, scenarioSchema } from './schema.ts';

/** Reads the files that a scenario names. */
export interface FileReaders {
  readonly readLayoutFile: LayoutFileReader;
  readonly readFlows: (
    flows: NonNullable<Draft['flows']>,
    prepared: PreparedLayout,
    location: InputLocation,
    problems: Problems,
  ) => LocatedColor[];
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

/**
 * Builds the stored form of a scenario. Colors are stored as a list, because an object would reorder names such as `2`
 * and `1`, and decoders reject the key `__proto__`.
 */
function toDocument(scenario: Omit<Scenario, 'document'>, layout: Layout, draft: Draft): Scenario['document'] {
  const { entities, colors, policy, batch, placement, seed, initial, faults, schedule, randomFaults } = scenario;
  const names = (ids: readonly CellId[] = []): string[] => ids.map((id) => nameOf(scenario, id));
  return {
    version: SCENARIO_VERSION,
    layout,
    entities,
    colors: colors.map(({ name, sources, targets, count, rate }) => ({
      name,
      sources: names(sources),
      targets: names(targets),
      ...(count !== null && { count }),
      ...(rate !== null && { rate }),
    })),
    policy,
    batch,
    placement,
    seed,
    initial: initial.map(({ color, cell }, index) => ({
      ...at(draft.initial, index),
      color: at(colors, color).name,
      cell: nameOf(scenario, cell),
    })),
    faults: faults.map(({ round, fail, recover }) => ({ round, fail: names(fail), recover: names(recover) })),
    ...(randomFaults && { randomFaults }),
    // A run's id is a hash of its document, so a key that a scenario does not use must not appear.
    ...(schedule.size > 0 && {
      schedule: Array.from(schedule, ([round, { policy, close, open, clear }]) => ({
        round,
        ...(policy && { policy }),
        close: names(close),
        open: names(open),
        clear: names(clear),
      })),
    }),
  };
}

/** Builds the floor, resolves cell and color names, and checks the constraints that involve more than one key. */
export function resolveDraft(draft: Draft, location: InputLocation, files: FileReaders): Scenario {
  const problems = new Problems();
  const { entities, policy, batch, placement, seed, randomFaults = null } = draft;
  if (entities.speed > entities.radius) {
    problems.add(
      within(location, 'entities', 'speed'),
      `the speed ${entities.speed} is more than the radius ${entities.radius}. Set speed to ${entities.radius} or less.`,
    );
  }
  if (!draft.colors && !draft.flows) {
    problems.add(
      within(location, 'colors'),
      'this is missing. Give each color its sources and targets, or give flows.',
    );
  }

  const prepared = prepareLayout(draft.layout, within(location, 'layout'), problems, files.readLayoutFile);
  const located = [
    ...listColors(draft.colors, within(location, 'colors')),
    ...(draft.flows ? files.readFlows(draft.flows, prepared, within(location, 'flows'), problems) : []),
  ];
  checkSizeLimits(prepared, located.length, location, problems);

  const floor = prepared.build(entities.radius);
  const context: ResolveContext = { floor, entities, problems };
  const colors = resolveColors(located, placement, context);
  const initial = resolveInitial(draft.initial, colors, within(location, 'initial'), context);
  const faults = resolveFaults(draft.faults, within(location, 'faults'), context);
  const schedule = resolveSchedule(draft.schedule, within(location, 'schedule'), context);
  problems.throwIfAny();

  const policyRevision = latestRevisionOf(policy).revision;
  const planned = { initial, faults, schedule, randomFaults };
  const scenario = { floor, entities, colors, policy, policyRevision, batch, placement, seed, ...planned };
  return { document: toDocument(scenario, prepared.layout, draft), ...scenario };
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
    { readLayoutFile: (_file, location) => noFile(location), readFlows: (_flows, _plan, location) => noFile(location) },
  );
}
