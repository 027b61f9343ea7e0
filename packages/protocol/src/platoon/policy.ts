import type { Policy } from '../policy.ts';
import { type Control, fresh, notes } from './control.ts';
import { describe } from './describe.ts';
import { inspect } from './inspect.ts';
import { noteKinds, type PlatoonNotes, steps } from './messages.ts';
import { round } from './round.ts';
import { scramble } from './scramble.ts';

/** Oldest first, and make way: no groups, no leader and no lock. */
export const platoon: Policy<Control, PlatoonNotes> = {
  noteKinds,
  steps,
  fresh,
  scramble,
  notes,
  hasRequest: ({ state }) => state.asks,
  round,
  inspect,
  describe,
};
