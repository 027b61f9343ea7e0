import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { assert, at } from '@cellflow/base';
import { privateFieldsOf } from './private-fields.ts';

/**
 * The fields that no decision depends on. Every other field counts, so one that is added to a state machine can make
 * the search larger, but cannot make it merge states that differ.
 */
const IGNORED_FIELDS: Readonly<Record<string, readonly string[]>> = {
  // Statistics, and a count that only a shard reads.
  CellActor: ['#dropped', '#malformed', '#simulatedCrashes'],
  Counters: ['retries', 'dropped', 'malformed', '#dropsByCell'],
  // Emptied before each event.
  CoordinatorContext: ['effects'],
  // Caches, and what only the diagnosis reads.
  GridState: ['#hops', '#jamRounds', '#changedIn', '#disturbedIn'],
  Members: ['#shards'],
  RoundPlanner: ['#links'],
  // Read only at a checkpoint, and none falls in the explored rounds.
  JournalState: ['#compactor'],
};

function fieldsThatCount(instance: object): unknown[] {
  const className = instance.constructor.name;
  const { names, read } = privateFieldsOf(instance);
  const values = read(instance).concat(Object.values(instance));
  // A built-in object, or a class whose private fields were compiled away, would hide its state.
  assert(values.length > 0, `the fields of ${className} can be read`);
  const ignored = IGNORED_FIELDS[className];
  if (!ignored) return values;
  const allNames = names.concat(Object.keys(instance));
  return values.filter((_, index) => !ignored.includes(at(allNames, index)));
}

export function digestOf(fingerprint: string): string {
  return createHash('sha256').update(fingerprint).digest('base64');
}

/** Writes values out as text, private fields included, so that equal text means equal state. */
export class Fingerprints {
  readonly #constants = new Map<unknown, string>();

  /** Declares that the value never changes, so that a name of its own can stand for it. */
  addConstant(value: object, name: string): void {
    this.#constants.set(value, `@${name}`);
  }

  of(value: unknown): string {
    return this.#write(value, []);
  }

  /** `instances` holds the class instances written so far. Several parts of a state machine may share one. */
  #write(value: unknown, instances: object[]): string {
    if (typeof value === 'string') return JSON.stringify(value);
    // The only function is a cell's `newIncarnation`, whose counter is a field of its `CellMachine`.
    if (typeof value === 'function') return 'function';
    if (typeof value !== 'object' || value === null) return String(value);
    const constant = this.#constants.get(value);
    if (constant) return constant;

    if (Array.isArray(value)) return `[${this.#writeEach(value, instances).join()}]`;
    if (value.constructor === Object) {
      return `{${Object.keys(value).join()}:${this.#writeEach(Object.values(value), instances).join()}}`;
    }
    // Sorted, because the state machines look entries up by key, or sort whatever they collect from them.
    if (value instanceof Map || value instanceof Set) return `<${this.#writeEach(value, instances).sort().join()}>`;
    // A policy's paused round is a pure function of the base state, tick and inbox that its `CellAttempt` holds.
    if (types.isGeneratorObject(value)) return 'generator';
    if (instances.includes(value)) return `^${instances.indexOf(value)}`;
    instances.push(value);
    return `${value.constructor.name}(${this.#writeEach(fieldsThatCount(value), instances).join()})`;
  }

  #writeEach(values: Iterable<unknown>, instances: object[]): string[] {
    const texts = [];
    for (const value of values) texts.push(this.#write(value, instances));
    return texts;
  }
}
