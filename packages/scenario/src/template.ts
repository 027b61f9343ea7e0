import * as z from 'zod';
import { toDraft } from './build.ts';
import { entriesOf } from './conform.ts';
import { isMap, type Overrides, parseWritten, resolveWritten, type Written } from './load.ts';
import { type KeyPath, type Place, refuse } from './problems.ts';
import { readText } from './read-text.ts';
import type { Scenario } from './scenario.ts';
import { scenarioSchema } from './schema.ts';
import { listed, nearest, quote } from './wording.ts';

type Schema = z.core.$ZodType;

/** A key of a scenario that can be given another value. */
export interface Slot {
  /** Dotted, in the scenario's own spelling. */
  readonly name: string;
  /** More than one where `*` stands for every color or every item. */
  readonly paths: readonly KeyPath[];
  readonly schema: Schema;
}

interface Child {
  readonly name: string;
  readonly key: string | number;
  readonly schema: Schema;
  readonly value: unknown;
}

/** The keys of a mapping are those that it may have; colors and items are those that the scenario does have. */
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

function unknownKey(word: string, children: readonly Child[]): string {
  const names = children.map(({ name }) => name);
  const meant = nearest(word, names);
  const cause = `the scenario has no ${quote(word)} here.`;
  if (meant !== undefined) return `${cause} Did you mean ${quote(meant)}?`;
  if (names.length === 0) return `${cause} Give the whole value of the key before it.`;
  return `${cause} Use ${listed(names.slice(0, MAX_LISTED), 'or')}.`;
}

/** Follows the words of a dotted key. A string says why they lead nowhere. */
function follow(words: readonly string[], schema: Schema, value: unknown): Slot | string {
  const [word] = words;
  if (word === undefined) return { name: '', paths: [[]], schema };
  const { fixed, children } = childrenOf(schema, value);
  const spanOf = ({ name }: Child): number => name.split('.').length;
  const isNamed = (child: Child): boolean =>
    fixed ? child.name.toLowerCase() === word.toLowerCase() : child.name === words.slice(0, spanOf(child)).join('.');
  const every = word === '*' && !fixed;
  // A color's name may have dots of its own, so the longest name wins.
  const named = children.filter(isNamed).sort((a, b) => spanOf(b) - spanOf(a));

  let slot: Slot | undefined;
  for (const child of every ? children : named.slice(0, 1)) {
    const inner = follow(words.slice(every ? 1 : spanOf(child)), child.schema, child.value);
    if (typeof inner === 'string') return inner;
    const name = [every ? '*' : child.name, inner.name].filter(Boolean).join('.');
    const paths = [...(slot?.paths ?? []), ...inner.paths.map((path) => [child.key, ...path])];
    slot = { name, paths, schema: inner.schema };
  }
  return slot ?? unknownKey(word, children);
}

function replaced(holder: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  if (typeof key === 'number' && Array.isArray(holder)) return holder.with(key, replaced(holder[key], rest, value));
  const entries = new Map(entriesOf(holder));
  return entries.set(String(key), replaced(entries.get(String(key)), rest, value));
}

/** A scenario file, from which scenarios are made that differ in some keys. */
export class ScenarioTemplate {
  readonly #written: Written;

  /** `namedAt` is where to report a file that cannot be read. */
  constructor(path: string, namedAt: Place) {
    const text = readText(path, namedAt);
    if (isMap(text, path)) refuse(namedAt, 'a map alone has no traffic. Name a scenario that has it as layout.file.');
    this.#written = parseWritten(text, path);
  }

  /** From a key such as `entities.speed`, `colors.*.rate` or `faults[0].round`. A string says why there is none. */
  slot(key: string): Slot | string {
    const words = key
      .trim()
      .replace(/\[(\d+|\*)\]/g, '.$1')
      .split('.');
    return follow(words, scenarioSchema, this.#written.draft);
  }

  /** An undefined value takes its key away. */
  fill(settings: readonly (readonly [Slot, unknown])[], overrides: Overrides): Scenario {
    const { draft, place } = this.#written;
    let filled: unknown = draft;
    for (const [{ paths }, value] of settings) for (const path of paths) filled = replaced(filled, path, value);
    return resolveWritten({ draft: toDraft(filled, place), place }, overrides);
  }
}
