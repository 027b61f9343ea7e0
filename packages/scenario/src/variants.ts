import * as z from 'zod';
import { toDraft } from './build.ts';
import { closestMatch, formatList, quote } from './format-values.ts';
import { recognize, type ScenarioFile } from './formats/recognize.ts';
import { type Overrides, resolveScenarioFile, warnOnConsole } from './load.ts';
import { entriesOf } from './parse-lenient.ts';
import { type InputLocation, type KeyPath, rejectInput } from './problems.ts';
import { readText } from './read-text.ts';
import type { Scenario } from './scenario.ts';
import { scenarioSchema } from './schema.ts';

type Schema = z.core.$ZodType;

/** A key of a scenario whose value can be replaced. */
export interface TemplateKey {
  /** The dotted key, spelled as the schema and the scenario spell it. */
  readonly name: string;
  /** The paths to replace. There are several if the key has a `*`, which matches every color or list item. */
  readonly paths: readonly KeyPath[];
  readonly schema: Schema;
}

interface Child {
  readonly name: string;
  readonly key: string | number;
  readonly schema: Schema;
  readonly value: unknown;
}

/**
 * Lists the children of a value. For an object these are all the keys that the schema allows, and `fixed` is true. For
 * colors and lists they are the entries that the scenario actually has.
 */
function childrenOf(schema: Schema, value: unknown): { readonly fixed: boolean; readonly children: Child[] } {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return childrenOf(schema.unwrap(), value);
  }
  for (const form of schema instanceof z.ZodUnion ? schema.options : [schema]) {
    if (form instanceof z.ZodObject) {
      const given = new Map(entriesOf(value));
      const shape: z.core.$ZodShape = form.shape;
      const children = Object.entries(shape).map(([key, inner]) => ({
        name: key,
        key,
        schema: inner,
        value: given.get(key),
      }));
      return { fixed: true, children };
    }
    if (form instanceof z.ZodRecord && value instanceof Map) {
      const entries = entriesOf(value) ?? [];
      const children = entries.map(([key, item]) => ({ name: key, key, schema: form.valueType, value: item }));
      return { fixed: false, children };
    }
    if (form instanceof z.ZodArray && Array.isArray(value)) {
      const children = value.map((item: unknown, key) => {
        const name = new Map(entriesOf(item)).get('name');
        return { name: typeof name === 'string' ? name : String(key), key, schema: form.element, value: item };
      });
      return { fixed: false, children };
    }
  }
  return { fixed: false, children: [] };
}

const MAX_LISTED = 20;

function unknownKey(segment: string, children: readonly Child[]): string {
  const names = children.map(({ name }) => name);
  const suggestion = closestMatch(segment, names);
  const cause = `the scenario has no ${quote(segment)} here.`;
  if (suggestion !== undefined) return `${cause} Did you mean ${quote(suggestion)}?`;
  if (names.length === 0) return `${cause} Give the whole value of the key before it.`;
  return `${cause} Use ${formatList(names.slice(0, MAX_LISTED), 'or')}.`;
}

/** Resolves the segments of a dotted key. Returns an error message if there is no such key. */
function resolveKey(segments: readonly string[], schema: Schema, value: unknown): TemplateKey | string {
  const [segment] = segments;
  if (segment === undefined) return { name: '', paths: [[]], schema };
  const { fixed, children } = childrenOf(schema, value);
  const segmentCount = ({ name }: Child): number => name.split('.').length;
  const isNamed = (child: Child): boolean =>
    fixed
      ? child.name.toLowerCase() === segment.toLowerCase()
      : child.name === segments.slice(0, segmentCount(child)).join('.');
  const isWildcard = segment === '*' && !fixed;
  // A color's name may itself contain dots, so the longest matching name is used.
  const named = children.filter(isNamed).sort((a, b) => segmentCount(b) - segmentCount(a));

  let found: TemplateKey | undefined;
  for (const child of isWildcard ? children : named.slice(0, 1)) {
    const inner = resolveKey(segments.slice(isWildcard ? 1 : segmentCount(child)), child.schema, child.value);
    if (typeof inner === 'string') return inner;
    const name = [isWildcard ? '*' : child.name, inner.name].filter(Boolean).join('.');
    const paths = [...(found?.paths ?? []), ...inner.paths.map((path) => [child.key, ...path])];
    found = { name, paths, schema: inner.schema };
  }
  return found ?? unknownKey(segment, children);
}

function withValueAt(parent: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  if (typeof key === 'number' && Array.isArray(parent)) return parent.with(key, withValueAt(parent[key], rest, value));
  const entries = new Map(entriesOf(parent));
  return entries.set(String(key), withValueAt(entries.get(String(key)), rest, value));
}

/** A scenario file used as a template for scenarios that differ from it in some keys. */
export class ScenarioTemplate {
  readonly #file: ScenarioFile;
  /** Each is given once, and not for every scenario. */
  readonly #warnings = new Set<string>();

  /** If the file cannot be read, the error is reported at `namedAt`. */
  constructor(path: string, namedAt: InputLocation) {
    const found = recognize(readText(path, namedAt), path, 'scenario');
    if ('read' in found)
      rejectInput(namedAt, 'a map alone has no traffic. Name a scenario that has it as layout.file.');
    this.#file = found;
  }

  /**
   * Looks up a key such as `entities.speed`, `colors.*.rate` or `faults[0].round`. Returns an error message if there is
   * no such key.
   */
  findKey(key: string): TemplateKey | string {
    const segments = key
      .trim()
      .replace(/\[(\d+|\*)\]/g, '.$1')
      .split('.');
    return resolveKey(segments, scenarioSchema, this.#file.draft);
  }

  /** Builds the scenario with the given keys replaced. An undefined value removes its key. */
  fill(settings: readonly (readonly [TemplateKey, unknown])[], overrides: Overrides): Scenario {
    const { draft, location } = this.#file;
    let filled: unknown = draft;
    for (const [{ paths }, value] of settings) for (const path of paths) filled = withValueAt(filled, path, value);
    const warn = (text: string): void => {
      if (!this.#warnings.has(text)) warnOnConsole(text);
      this.#warnings.add(text);
    };
    return resolveScenarioFile({ draft: toDraft(filled, location), location }, { warn, ...overrides });
  }
}
