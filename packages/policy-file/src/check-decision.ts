import { type Decision, isPlainObject, type OwnMark } from '@cellflow/protocol';
import { closestMatch, formatFirstFew, formatList, POLICY_LIMITS, quote } from '@cellflow/scenario';
import { Mistake } from './mistake.ts';
import { copyPlainData, describeValue } from './plain-data.ts';

const KEYS: readonly string[] = [
  'note',
  'state',
  'move',
  'admit',
  'place',
  'reason',
  'layer',
  'wakeAt',
] satisfies (keyof Decision)[];
const LAYER_KEYS: readonly string[] = ['text', 'shade', 'color', 'ring', 'arrows'] satisfies (keyof OwnMark)[];
const MAX_LAYER_TEXT_LENGTH = 12;
const MAX_LISTED = 8;
const MAX_REASON_LENGTH = 500;

/** The names that a decision may use. */
export interface KnownNames {
  readonly neighbors: readonly string[];
  readonly colors: readonly string[];
}

function checkName(value: unknown, field: string, known: KnownNames, kind: keyof KnownNames): string {
  const names = known[kind];
  if (typeof value === 'string' && names.includes(value)) return value;
  const one = kind.slice(0, -1);
  const problem =
    typeof value === 'string'
      ? `${quote(value)}, which is no ${one}`
      : `${describeValue(value)}, where the name of a ${one} belongs`;
  const choices = names.length > 0 ? `The ${kind} are ${formatFirstFew(names, MAX_LISTED)}` : `There are no ${kind}`;
  throw new Mistake(`returned as ${field} ${problem}. ${choices}.`);
}

function wrongType(field: string, value: unknown, expected: string): never {
  throw new Mistake(`returned as ${field} ${describeValue(value)}, where ${expected} belongs.`);
}

function requireKnownKeys(object: object, keys: readonly string[], where = ''): void {
  for (const key in object) {
    if (keys.includes(key)) continue;
    const match = closestMatch(key, keys);
    const hint = match ? `Did you mean ${match}?` : `The keys are ${formatList(keys, 'and')}.`;
    throw new Mistake(`returned the unknown key ${quote(key)}${where}. ${hint}`);
  }
}

function checkLayer(layer: unknown, known: KnownNames): OwnMark {
  if (typeof layer !== 'object' || layer === null || !isPlainObject(layer))
    wrongType('layer', layer, 'an object such as { text, arrows }');
  requireKnownKeys(layer, LAYER_KEYS, ' in layer');
  const { text = null, shade = null, color = null, ring, arrows = null } = layer;
  if (text !== null && typeof text !== 'string' && typeof text !== 'number')
    wrongType('layer.text', text, 'a text or a number');
  if (shade !== null && (typeof shade !== 'number' || Number.isNaN(shade))) wrongType('layer.shade', shade, 'a number');
  if (arrows !== null && !Array.isArray(arrows)) wrongType('layer.arrows', arrows, "a list of neighbors' names");
  // A policy's next hop is often missing, and `arrows: [next]` should not need a check.
  const names = new Set<unknown>(arrows?.filter((name) => name !== null && name !== undefined));
  return {
    ...(text !== null && { text: text === Infinity ? '∞' : String(text).slice(0, MAX_LAYER_TEXT_LENGTH) }),
    ...(shade !== null && shade > 0 && shade < Infinity && { shade }),
    ...(color !== null && { color: checkName(color, 'layer.color', known, 'colors') }),
    ...(Boolean(ring) && { ring: true }),
    arrows: Array.from(names, (name) => checkName(name, 'an item of layer.arrows', known, 'neighbors')),
  };
}

function requireObject(returned: unknown): asserts returned is Record<string, unknown> {
  if (returned instanceof Promise) {
    // Its failure would otherwise end the process before this error is shown.
    returned.catch(() => undefined);
    throw new Mistake('returned a Promise. It must decide at once, so it cannot be async.');
  }
  if (typeof returned !== 'object' || returned === null || !isPlainObject(returned))
    throw new Mistake(
      `returned ${describeValue(returned)}. Return an object, such as { note, move }, or {} to do nothing.`,
    );
}

/** Throws a `Mistake` unless `decide` has returned a decision. One that is only unwise, or cannot be carried out now, passes. */
export function checkDecision(returned: unknown, known: KnownNames): Decision {
  requireObject(returned);
  requireKnownKeys(returned, KEYS);
  const { note = null, state, move = null, admit = null, place = null, reason = null, layer = null } = returned;
  const wakeAt = returned.wakeAt === Infinity ? null : (returned.wakeAt ?? null);
  if (admit !== null && !Array.isArray(admit)) wrongType('admit', admit, "a list of neighbors' names");
  if (reason !== null && typeof reason !== 'string') wrongType('reason', reason, 'a sentence');
  if (wakeAt !== null && !Number.isSafeInteger(wakeAt)) wrongType('wakeAt', wakeAt, 'the number of a round');
  return {
    note: copyPlainData(note, 'note', POLICY_LIMITS.noteSize),
    state: copyPlainData(state, 'state', POLICY_LIMITS.stateSize),
    move: move === null ? null : checkName(move, 'move', known, 'neighbors'),
    admit: admit && Array.from(admit, (name) => checkName(name, 'an item of admit', known, 'neighbors')),
    place: place === null ? null : checkName(place, 'place', known, 'colors'),
    reason: reason?.slice(0, MAX_REASON_LENGTH) ?? null,
    ...(layer !== null && { layer: checkLayer(layer, known) }),
    wakeAt: wakeAt === null ? null : Math.max(0, wakeAt as number),
  };
}
