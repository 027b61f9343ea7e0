import type { Policy } from '../policy.ts';
import { type Control, INITIAL_CONTROL, notes } from './control.ts';
import type { Decide } from './decision.ts';
import { inspect } from './inspect.ts';
import { layers } from './layers.ts';
import { describe, noteKinds, steps, type UserNotes, withInfinityAsText } from './messages.ts';
import { round } from './round.ts';

/** Makes a policy of a user's `decide`. Start reading at round.ts. */
export function userPolicy({ name, hash }: { readonly name: string; readonly hash: string }, decide: Decide): Policy {
  const policy: Policy<Control, UserNotes> = {
    name,
    revision: 1,
    hash,
    noteKinds,
    steps,
    initialControl: () => INITIAL_CONTROL,
    // Only the user knows which values a state can take, so a scramble forgets it, as a restart does.
    scramble: () => INITIAL_CONTROL,
    notes,
    hasRequest: ({ state }) => state.asks,
    wakeAt: ({ decision }) => decision.wakeAt ?? undefined,
    round: (cell, state, neighborNotes, clock) => round(decide, cell, state, neighborNotes, clock),
    inspect,
    layers,
    describe,
    displayBody: (_, body) => withInfinityAsText(body),
    makesWay: null,
  };
  return policy;
}
