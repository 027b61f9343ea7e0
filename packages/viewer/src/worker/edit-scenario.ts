/** Writes the page's commands into a scenario, so that the scenario alone determines the playground's run. */
import { InputError, quote } from '@cellflow/scenario';
import type { Command } from '../api.ts';
import type { ScenarioDocument } from '../playground-api.ts';

/** The key that each action adds its cells to, and the one that they must then not be under in that round. */
const KEYS: Readonly<Record<string, readonly [list: 'faults' | 'schedule', key: string, opposite: string]>> = {
  kill: ['faults', 'fail', 'recover'],
  revive: ['faults', 'recover', 'fail'],
  close: ['schedule', 'close', 'open'],
  open: ['schedule', 'open', 'close'],
  clear: ['schedule', 'clear', 'clear'],
  policy: ['schedule', 'policy', 'policy'],
};

type Entry = { readonly round: number } & Readonly<Record<string, unknown>>;

/** `document` must be in the stored form, which has at most one entry for a round. */
export function withCommand(document: ScenarioDocument, { action, arguments: words }: Command, round: number): object {
  const keys = Object.hasOwn(KEYS, action) ? KEYS[action] : undefined;
  if (!keys) throw new InputError(`A scenario cannot plan ${quote(action)}, so the playground does not offer it.`);
  const [list, key, opposite] = keys;
  const entries: readonly Entry[] = document[list] ?? [];
  const entry = entries.find((each) => each.round === round) ?? { round };
  const otherCells = (name: string): string[] =>
    ((entry[name] ?? []) as string[]).filter((cell) => !words.includes(cell));
  const change =
    action === 'policy'
      ? { policy: words[0] }
      : { [opposite]: otherCells(opposite), [key]: [...otherCells(key), ...words] };
  return { ...document, [list]: [...entries.filter((each) => each !== entry), { ...entry, ...change }] };
}

/** A switch of policy would replace one that the user has just chosen, and make two sides the same. */
export function withoutSwitches(document: ScenarioDocument): ScenarioDocument {
  const actions = document.schedule?.map(({ round, close, open, clear }) => ({ round, close, open, clear })) ?? [];
  return { ...document, schedule: actions.filter(({ close, open, clear }) => [close, open, clear].flat().length > 0) };
}
