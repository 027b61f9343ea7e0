/** Reads a user's own sweep: a scenario, the keys to vary in it, and seeds. */
import { parse } from 'node:path';
import { at } from '@cellflow/base';
import {
  beside,
  conform,
  entriesOf,
  grouped,
  InputError,
  parseSource,
  type Place,
  Problems,
  readText,
  refuse,
  ScenarioTemplate,
  show,
  within,
} from '@cellflow/scenario';
import * as z from 'zod';
import { type Axis, type Choice, readAxes } from './axes.ts';
import { type Point, range, type Sweep, SWEEP_LIMITS, type SweepOverrides } from './sweep.ts';

const seedCount = z.int().min(1).max(SWEEP_LIMITS.seeds);
const seedList = z.array(z.int().min(0)).min(1).max(SWEEP_LIMITS.seeds).meta({ title: 'a list of one or more seeds' });

const sweepSchema = z.strictObject({
  version: z.literal(1).optional(),
  scenario: z.string().min(1).meta({ title: 'the path of a scenario file' }),
  vary: z
    .record(z.string(), z.unknown())
    .meta({ title: "a mapping from a scenario's keys to lists of values, such as batch: [1, 4, 16]" }),
  rounds: z.int().min(1).max(SWEEP_LIMITS.rounds).default(2500),
  seeds: z.unknown().optional(),
});
type Written = z.output<typeof sweepSchema>;

function readWritten(value: unknown, place: Place, problems: Problems): Written {
  const keys = entriesOf(value)?.map(([key]) => key.toLowerCase());
  if (!keys) refuse(place, `a sweep is a mapping with the keys scenario and vary, but this is ${show(value)}.`);
  if (keys.includes('layout') && !keys.includes('vary')) {
    refuse(
      place,
      'this is a scenario. Write a sweep file that names it under scenario, with the keys to change under vary.',
    );
  }
  const written = conform(sweepSchema, value, place, problems) as Written;
  problems.throwIfAny();
  return written;
}

/** A number counts seeds from 1. Undefined if none are given, or they are wrong. */
function readSeeds(value: unknown, place: Place, problems: Problems): readonly number[] | undefined {
  if (!Array.isArray(value)) {
    const count = conform(seedCount.optional(), value, place, problems) as number | undefined;
    return count === undefined ? undefined : range(1, count);
  }
  const seeds = conform(seedList, value, place, problems) as (number | undefined)[];
  const seen = new Set<number>();
  seeds.forEach((seed, index) => {
    if (seed === undefined) return;
    if (seen.has(seed)) problems.add(within(place, index), `seed ${seed} is listed twice. Keep one.`);
    seen.add(seed);
  });
  return [...seen];
}

function checkSize(axes: readonly Axis[], seeds: number, place: Place): void {
  const points = axes.reduce((product, { choices }) => product * choices.length, 1);
  const lines = points / at(axes, 0).choices.length;
  const refuseCount = (count: number, what: string, limit: number, cure: string): void => {
    if (count > limit) refuse(place, `${grouped(count)} ${what} are more than the limit of ${grouped(limit)}. ${cure}`);
  };
  refuseCount(points, 'combinations', SWEEP_LIMITS.points, 'Give fewer values, or split the sweep.');
  refuseCount(
    lines,
    'lines in one plot',
    SWEEP_LIMITS.lines,
    'Put the key with the most values first, or split the sweep.',
  );
  refuseCount(points * seeds, 'runs', SWEEP_LIMITS.runs, 'Give fewer seeds or values.');
}

/** The first axis changes fastest, so that the points of one line are together. */
function combinations(axes: readonly Axis[]): Choice[][] {
  return axes.reduce<Choice[][]>(
    (earlier, { choices }) => choices.flatMap((choice) => earlier.map((others) => [...others, choice])),
    [[]],
  );
}

/** Builds every scenario once, so that a bad combination is refused before anything runs. */
function pointsOf(
  template: ScenarioTemplate,
  axes: readonly Axis[],
  policy: string | undefined,
  place: Place,
): Point[] {
  // A floor can take megabytes, and most points have the same one.
  const layouts = new Map<string, unknown>();
  return combinations(axes).map((choices) => {
    const values = choices.map(({ label }) => label);
    try {
      const settings = choices.map(({ value }, index) => [at(axes, index).slot, value] as const);
      const { document } = template.fill(settings, { policy });
      const key = JSON.stringify(document.layout);
      if (!layouts.has(key)) layouts.set(key, document.layout);
      return { values, document: { ...document, layout: layouts.get(key) } };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const setting = values.map((value, index) => `${at(axes, index).slot.name} = ${value}`).join(', ');
      const problems = new Problems();
      problems.add(place, `the scenario is not valid with ${setting}:`);
      throw new InputError(`${problems.error().message}\n${error.message}`);
    }
  });
}

export function readSweepFile(path: string, overrides: SweepOverrides): Sweep {
  const { value, place } = parseSource(readText(path), path);
  const problems = new Problems();
  const written = readWritten(value, place, problems);
  const template = new ScenarioTemplate(beside(path, written.scenario), within(place, 'scenario'));
  const listedSeeds = readSeeds(written.seeds, within(place, 'seeds'), problems);
  const vary = within(place, 'vary');
  const axes = readAxes(written.vary, template, vary, problems);
  if (overrides.policy !== undefined && axes.some(({ slot }) => slot.name === 'policy')) {
    problems.add(within(vary, 'policy'), 'the policy is varied here and set by --policy. Drop one.');
  }
  problems.throwIfAny();

  const seeds = overrides.seeds === undefined ? listedSeeds : range(1, overrides.seeds);
  checkSize(axes, seeds?.length ?? 1, vary);
  const points = pointsOf(template, axes, overrides.policy, vary);
  return {
    name: parse(path).name,
    parameters: axes.map(({ slot: { name } }) => ({ name, label: name })),
    points,
    rounds: overrides.rounds ?? written.rounds,
    seeds: seeds ?? [Number(at(points, 0).document.seed)],
  };
}
