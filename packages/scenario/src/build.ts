import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { listColors, type PlacedColor, resolveColors } from './colors.ts';
import { conform, entriesOf } from './conform.ts';
import { type Context, nameOf } from './context.ts';
import { resolveFaults } from './faults.ts';
import { resolveInitial } from './initial.ts';
import { checkSize, type Plan, type PlanFile, planLayout } from './layout.ts';
import { type Place, Problems, refuse, within } from './problems.ts';
import type { Scenario } from './scenario.ts';
import { type Draft, type Layout, SCENARIO_VERSION, scenarioSchema } from './schema.ts';
import { show } from './wording.ts';

/** Reads the files that a scenario names. */
export interface Files {
  readonly planFile: PlanFile;
  readonly readFlows: (
    flows: NonNullable<Draft['flows']>,
    plan: Plan,
    place: Place,
    problems: Problems,
  ) => PlacedColor[];
}

/** Checks keys and types. */
export function toDraft(value: unknown, place: Place): Draft {
  const entries = entriesOf(value);
  if (!entries) refuse(place, `a scenario is a mapping with the keys layout and colors, but this is ${show(value)}.`);
  // A later version may have any keys, so complaints about them would mislead.
  const version = entries.find(([key]) => key.toLowerCase() === 'version')?.[1];
  if (typeof version === 'number' && version > SCENARIO_VERSION) {
    refuse(
      within(place, 'version'),
      `this scenario has version ${version}, but this cellflow reads up to version ${SCENARIO_VERSION}. Upgrade cellflow.`,
    );
  }
  const problems = new Problems();
  const draft = conform(scenarioSchema, value, place, problems);
  problems.throwIfAny();
  return draft as Draft;
}

/** Colors are stored as a list: an object would reorder names such as `2` and `1`, and decoders refuse `__proto__`. */
function toDocument(scenario: Omit<Scenario, 'document'>, layout: Layout, draft: Draft): Scenario['document'] {
  const { entities, colors, policy, batch, placement, seed, initial, faults, randomFaults } = scenario;
  const names = (ids: readonly CellId[]): string[] => ids.map((id) => nameOf(scenario, id));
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
  };
}

/** Checks what the keys mean together, and builds the floor. */
export function resolveDraft(draft: Draft, place: Place, files: Files): Scenario {
  const problems = new Problems();
  const { entities, policy, batch, placement, seed, randomFaults = null } = draft;
  if (entities.speed > entities.radius) {
    problems.add(
      within(place, 'entities', 'speed'),
      `the speed ${entities.speed} is more than the radius ${entities.radius}. Set speed to ${entities.radius} or less.`,
    );
  }
  if (!draft.colors && !draft.flows) {
    problems.add(within(place, 'colors'), 'this is missing. Give each color its sources and targets, or give flows.');
  }

  const plan = planLayout(draft.layout, within(place, 'layout'), problems, files.planFile);
  const listed = [
    ...listColors(draft.colors, within(place, 'colors')),
    ...(draft.flows ? files.readFlows(draft.flows, plan, within(place, 'flows'), problems) : []),
  ];
  checkSize(plan, listed.length, place, problems);

  const floor = plan.build(entities.radius);
  const context: Context = { floor, entities, problems };
  const colors = resolveColors(listed, placement, context);
  const initial = resolveInitial(draft.initial, colors, within(place, 'initial'), context);
  const faults = resolveFaults(draft.faults, within(place, 'faults'), context);
  problems.throwIfAny();

  const scenario = { floor, entities, colors, policy, batch, placement, seed, initial, faults, randomFaults };
  return { document: toDocument(scenario, plan.layout, draft), ...scenario };
}

/** From a plain object, such as a stored `document`. It reads no file, so a run from elsewhere cannot make it open one. */
export function buildScenario(document: unknown): Scenario {
  const noFile = (place: Place): never =>
    refuse(place, 'a stored scenario cannot name another file. Load the scenario from its own file instead.');
  return resolveDraft(
    toDraft(document, {}),
    {},
    { planFile: (_file, place) => noFile(place), readFlows: (_flows, _plan, place) => noFile(place) },
  );
}
