/** Reads the `vary` section of a sweep file, which maps scenario keys to the values to run. */
import {
  entriesOf,
  formatInteger,
  formatValue,
  type InputLocation,
  parseLenient,
  type Problems,
  type ScenarioTemplate,
  type TemplateKey,
  within,
} from '@cellflow/scenario';
import { type ParameterValue, SWEEP_LIMITS } from './sweep.ts';

export interface Choice {
  /** The value to put in the scenario. */
  readonly value: unknown;
  /** How the value is shown in tables and plots. */
  readonly label: ParameterValue;
}

export interface Axis {
  readonly templateKey: TemplateKey;
  readonly choices: readonly Choice[];
}

interface VaryEntry {
  readonly key: string;
  readonly values: unknown;
  readonly location: InputLocation;
}

/** Flattens nested keys, so that `entities: { speed: […] }` is equivalent to `entities.speed: […]`. */
function flatten(mapping: unknown, prefix: string, location: InputLocation): VaryEntry[] {
  return (entriesOf(mapping) ?? []).flatMap(([key, values]) => {
    const [dotted, here] = [prefix + key, within(location, key)];
    return entriesOf(values)?.length ? flatten(values, `${dotted}.`, here) : { key: dotted, values, location: here };
  });
}

function labelOf(value: unknown): ParameterValue {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value === undefined) return 'none';
  return JSON.stringify(value, (_key, item: unknown): unknown =>
    item instanceof Map ? Object.fromEntries(item) : item,
  );
}

function readChoices({ values, location }: VaryEntry, templateKey: TemplateKey, problems: Problems): Choice[] {
  if (!Array.isArray(values) || values.length === 0) {
    problems.add(
      location,
      `expected a list of one or more values, not ${formatValue(values)}. Put even a single one in brackets.`,
    );
    return [];
  }
  if (values.length > SWEEP_LIMITS.points) {
    problems.stop(
      location,
      `${formatInteger(values.length)} values are too many. The limit is ${formatInteger(SWEEP_LIMITS.points)}.`,
    );
  }
  const seen = new Set<ParameterValue>();
  return values.map((written: unknown, index) => {
    const value = parseLenient(templateKey.schema, written, within(location, index), problems);
    const label = labelOf(value);
    const wasRejected = value === undefined && written !== null;
    if (seen.has(label) && !wasRejected)
      problems.add(within(location, index), `${formatValue(label)} is listed twice. Keep one.`);
    if (!wasRejected) seen.add(label);
    return { value, label };
  });
}

/** Whether the two keys are the same, or one is nested in the other. */
function keysOverlap(first: TemplateKey, second: TemplateKey): boolean {
  const agree = (a: TemplateKey['paths'][number], b: TemplateKey['paths'][number]): boolean =>
    a.every((key, depth) => depth >= b.length || key === b[depth]);
  return first.paths.some((a) => second.paths.some((b) => agree(a, b)));
}

export function readAxes(
  vary: unknown,
  template: ScenarioTemplate,
  location: InputLocation,
  problems: Problems,
): Axis[] {
  const entries = flatten(vary, '', location);
  if (entries.length === 0)
    problems.stop(location, 'nothing is varied. Give a key and its values, such as batch: [1, 4, 16].');
  if (entries.length > SWEEP_LIMITS.parameters) {
    problems.stop(
      location,
      `${entries.length} keys are more than the limit of ${SWEEP_LIMITS.parameters}. Split the sweep.`,
    );
  }
  const axes: Axis[] = [];
  for (const entry of entries) {
    const templateKey = template.findKey(entry.key);
    if (/^\s*(seeds?|rounds)\s*$/i.test(entry.key)) {
      problems.add(entry.location, 'seeds and rounds are not varied here. Give them beside vary, as seeds and rounds.');
    } else if (typeof templateKey === 'string') {
      problems.add(entry.location, templateKey);
    } else {
      const conflicting = axes.find((axis) => keysOverlap(axis.templateKey, templateKey));
      if (conflicting) problems.add(entry.location, `${conflicting.templateKey.name} sets this already. Keep one.`);
      axes.push({ templateKey, choices: readChoices(entry, templateKey, problems) });
    }
  }
  return axes;
}
