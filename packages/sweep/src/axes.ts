/** The `vary` of a sweep file: keys of the scenario, each with the values to try. */
import {
  conform,
  entriesOf,
  grouped,
  type Place,
  type Problems,
  type ScenarioTemplate,
  show,
  type Slot,
  within,
} from '@cellflow/scenario';
import { SWEEP_LIMITS, type Value } from './sweep.ts';

export interface Choice {
  /** For the scenario. */
  readonly value: unknown;
  /** For tables and plots. */
  readonly label: Value;
}

export interface Axis {
  readonly slot: Slot;
  readonly choices: readonly Choice[];
}

interface Entry {
  readonly key: string;
  readonly values: unknown;
  readonly place: Place;
}

/** `entities: { speed: […] }` is another way to write `entities.speed: […]`. */
function flatten(mapping: unknown, prefix: string, place: Place): Entry[] {
  return (entriesOf(mapping) ?? []).flatMap(([key, values]) => {
    const [dotted, here] = [prefix + key, within(place, key)];
    return entriesOf(values)?.length ? flatten(values, `${dotted}.`, here) : { key: dotted, values, place: here };
  });
}

function labelOf(value: unknown): Value {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value === undefined) return 'none';
  return JSON.stringify(value, (_key, item: unknown): unknown =>
    item instanceof Map ? Object.fromEntries(item) : item,
  );
}

function readChoices({ values, place }: Entry, slot: Slot, problems: Problems): Choice[] {
  if (!Array.isArray(values) || values.length === 0) {
    problems.add(
      place,
      `expected a list of one or more values, not ${show(values)}. Put even a single one in brackets.`,
    );
    return [];
  }
  if (values.length > SWEEP_LIMITS.points) {
    problems.stop(
      place,
      `${grouped(values.length)} values are too many. The limit is ${grouped(SWEEP_LIMITS.points)}.`,
    );
  }
  const seen = new Set<Value>();
  return values.map((written: unknown, index) => {
    const value = conform(slot.schema, written, within(place, index), problems);
    const label = labelOf(value);
    const wasRefused = value === undefined && written !== null;
    if (seen.has(label) && !wasRefused) problems.add(within(place, index), `${show(label)} is listed twice. Keep one.`);
    if (!wasRefused) seen.add(label);
    return { value, label };
  });
}

/** Whether the two are the same key, or one holds the other. */
function collide(first: Slot, second: Slot): boolean {
  const agree = (a: Slot['paths'][number], b: Slot['paths'][number]): boolean =>
    a.every((key, depth) => depth >= b.length || key === b[depth]);
  return first.paths.some((a) => second.paths.some((b) => agree(a, b)));
}

export function readAxes(vary: unknown, template: ScenarioTemplate, place: Place, problems: Problems): Axis[] {
  const entries = flatten(vary, '', place);
  if (entries.length === 0)
    problems.stop(place, 'nothing is varied. Give a key and its values, such as batch: [1, 4, 16].');
  if (entries.length > SWEEP_LIMITS.parameters) {
    problems.stop(
      place,
      `${entries.length} keys are more than the limit of ${SWEEP_LIMITS.parameters}. Split the sweep.`,
    );
  }
  const axes: Axis[] = [];
  for (const entry of entries) {
    const slot = template.slot(entry.key);
    if (/^\s*(seeds?|rounds)\s*$/i.test(entry.key)) {
      problems.add(entry.place, 'seeds and rounds are not varied here. Give them beside vary, as seeds and rounds.');
    } else if (typeof slot === 'string') {
      problems.add(entry.place, slot);
    } else {
      const rival = axes.find((axis) => collide(axis.slot, slot));
      if (rival) problems.add(entry.place, `${rival.slot.name} sets this already. Keep one.`);
      axes.push({ slot, choices: readChoices(entry, slot, problems) });
    }
  }
  return axes;
}
