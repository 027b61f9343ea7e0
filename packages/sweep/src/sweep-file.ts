/** Reads a sweep file, which gives a scenario, the keys to vary in it and the seeds. */
import { parse } from 'node:path';
import { at } from '@cellflow/base';
import {
  entriesOf,
  formatInteger,
  formatValue,
  InputError,
  type InputLocation,
  parseLenient,
  parseYaml,
  Problems,
  readText,
  rejectInput,
  resolveRelativeTo,
  ScenarioTemplate,
  within,
} from '@cellflow/scenario';
import * as z from 'zod';
import { type Axis, type Choice, readAxes } from './axes.ts';
import { MEASURES, range, type Sweep, SWEEP_LIMITS, type SweepOverrides, type SweepPoint } from './sweep.ts';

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
  plot: z.enum(MEASURES).optional(),
});
type SweepFile = z.output<typeof sweepSchema>;

function parseSweepFile(value: unknown, location: InputLocation, problems: Problems): SweepFile {
  const keys = entriesOf(value)?.map(([key]) => key.toLowerCase());
  if (!keys)
    rejectInput(location, `a sweep is a mapping with the keys scenario and vary, but this is ${formatValue(value)}.`);
  if (keys.includes('layout') && !keys.includes('vary')) {
    rejectInput(
      location,
      'this is a scenario. Write a sweep file that names it under scenario, with the keys to change under vary.',
    );
  }
  const written = parseLenient(sweepSchema, value, location, problems) as SweepFile;
  problems.throwIfAny();
  return written;
}

/** Reads a list of seeds, or a count n, which means seeds 1 to n. Undefined if the value is absent or a bad count. */
function readSeeds(value: unknown, location: InputLocation, problems: Problems): readonly number[] | undefined {
  if (!Array.isArray(value)) {
    const count = parseLenient(seedCount.optional(), value, location, problems) as number | undefined;
    return count === undefined ? undefined : range(1, count);
  }
  const seeds = parseLenient(seedList, value, location, problems) as (number | undefined)[];
  const seen = new Set<number>();
  seeds.forEach((seed, index) => {
    if (seed === undefined) return;
    if (seen.has(seed)) problems.add(within(location, index), `seed ${seed} is listed twice. Keep one.`);
    seen.add(seed);
  });
  return [...seen];
}

function checkSize(axes: readonly Axis[], seeds: number, location: InputLocation): void {
  const points = axes.reduce((product, { choices }) => product * choices.length, 1);
  const lines = points / at(axes, 0).choices.length;
  const checkLimit = (count: number, what: string, limit: number, hint: string): void => {
    if (count > limit)
      rejectInput(
        location,
        `${formatInteger(count)} ${what} are more than the limit of ${formatInteger(limit)}. ${hint}`,
      );
  };
  checkLimit(points, 'combinations', SWEEP_LIMITS.points, 'Give fewer values, or split the sweep.');
  checkLimit(
    lines,
    'lines in one plot',
    SWEEP_LIMITS.lines,
    'Put the key with the most values first, or split the sweep.',
  );
  checkLimit(points * seeds, 'runs', SWEEP_LIMITS.runs, 'Give fewer seeds or values.');
}

/** Lists every combination. The first axis varies fastest, so the points of one plotted line are consecutive. */
function combinations(axes: readonly Axis[]): Choice[][] {
  return axes.reduce<Choice[][]>(
    (earlier, { choices }) => choices.flatMap((choice) => earlier.map((others) => [...others, choice])),
    [[]],
  );
}

/** Builds the scenario of every combination, so that an invalid one is rejected before any run starts. */
function pointsOf(
  template: ScenarioTemplate,
  axes: readonly Axis[],
  policy: string | undefined,
  location: InputLocation,
): SweepPoint[] {
  // Points with equal layouts share one object, because a layout can take megabytes.
  const layouts = new Map<string, unknown>();
  return combinations(axes).map((choices) => {
    const values = choices.map(({ label }) => label);
    try {
      const settings = choices.map(({ value }, index) => [at(axes, index).templateKey, value] as const);
      const { document } = template.fill(settings, { policy });
      const key = JSON.stringify(document.layout);
      if (!layouts.has(key)) layouts.set(key, document.layout);
      return { values, document: { ...document, layout: layouts.get(key) } };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const setting = values.map((value, index) => `${at(axes, index).templateKey.name} = ${value}`).join(', ');
      const problems = new Problems();
      problems.add(location, `the scenario is not valid with ${setting}:`);
      throw new InputError(`${problems.error().message}\n${error.message}`);
    }
  });
}

export function readSweepFile(path: string, overrides: SweepOverrides): Sweep {
  const { value, location } = parseYaml(readText(path), path);
  const problems = new Problems();
  const written = parseSweepFile(value, location, problems);
  const template = new ScenarioTemplate(resolveRelativeTo(path, written.scenario), within(location, 'scenario'));
  const fileSeeds = readSeeds(written.seeds, within(location, 'seeds'), problems);
  const vary = within(location, 'vary');
  const axes = readAxes(written.vary, template, vary, problems);
  if (overrides.policy !== undefined && axes.some(({ templateKey }) => templateKey.name === 'policy')) {
    problems.add(within(vary, 'policy'), 'the policy is varied here and set by --policy. Drop one.');
  }
  problems.throwIfAny();

  const seeds = overrides.seeds === undefined ? fileSeeds : range(1, overrides.seeds);
  checkSize(axes, seeds?.length ?? 1, vary);
  const points = pointsOf(template, axes, overrides.policy, vary);
  return {
    name: parse(path).name,
    parameters: axes.map(({ templateKey: { name } }) => ({ name, label: name })),
    points,
    rounds: overrides.rounds ?? written.rounds,
    seeds: seeds ?? [Number(at(points, 0).document.seed)],
    plot: overrides.plot ?? written.plot,
  };
}
