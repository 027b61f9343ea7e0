import { assert } from '@cellflow/base';
import { privateFieldsOf } from './private-fields.ts';

/**
 * The fields that no decision depends on. Every other field counts, so one that is added to a state machine can make
 * the search larger, but cannot make it merge states that differ.
 */
const IGNORED_FIELDS = new Set([
  // Statistics.
  'CellActor.#dropped',
  'Counters.retries',
  'Counters.dropped',
  'Counters.#dropsByCell',
  // Emptied before each event.
  'CoordinatorContext.effects',
  // Caches.
  'GridState.#hops',
  'GridState.#jamRounds',
  // Read only at a checkpoint, and none falls in the explored rounds.
  'JournalState.#compactor',
]);

/** Writes values out as text, private fields included, so that equal text means equal state. */
export class Fingerprints {
  readonly #constants = new Map<unknown, string>();

  /** Declares that the value never changes, so that a number can stand for it. */
  addConstant(value: object): void {
    this.#constants.set(value, `@${this.#constants.size}`);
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

    const write = (item: unknown): string => this.#write(item, instances);
    if (Array.isArray(value)) return `[${value.map(write).join()}]`;
    // Sorted, because the state machines look entries up by key, or sort whatever they collect from them.
    if (value instanceof Map || value instanceof Set) return `<${Array.from(value, write).sort().join()}>`;
    // A policy's paused round is a pure function of the base state, tick and inbox that its `CellAttempt` holds.
    if (Symbol.iterator in value && 'next' in value) return 'generator';
    if (value.constructor !== Object) return this.#writeInstance(value, instances);
    let text = '{';
    for (const [name, field] of Object.entries(value)) text += `${name}:${write(field)},`;
    return `${text}}`;
  }

  #writeInstance(instance: object, instances: object[]): string {
    if (instances.includes(instance)) return `^${instances.indexOf(instance)}`;
    instances.push(instance);
    const className = instance.constructor.name;
    const { names, read } = privateFieldsOf(instance);
    const fields = [...Object.entries(instance), ...read(instance).map((field, index) => [names[index], field])];
    assert(fields.length > 0, `the fields of ${className} can be read`);
    let text = `${className}(`;
    for (const [name, field] of fields as [string, unknown][]) {
      if (!IGNORED_FIELDS.has(`${className}.${name}`)) text += `${this.#write(field, instances)},`;
    }
    return `${text})`;
  }
}
