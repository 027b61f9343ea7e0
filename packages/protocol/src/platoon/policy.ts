import type { Policy } from '../policy.ts';
import { slowTrafficAdvice } from './advice.ts';
import { type Control, initialControl, notes } from './control.ts';
import { describe } from './describe.ts';
import { inspect } from './inspect.ts';
import { layers } from './layers.ts';
import { noteKinds, type PlatoonNotes, steps } from './messages.ts';
import { round } from './round.ts';
import { scramble } from './scramble.ts';

/**
 * The oldest ticket goes first, and entities that block it make way. Unlike policy `paper`, it forms no groups, elects
 * no leader and takes no lock. Start reading at round.ts.
 */
export const platoon: Policy<Control, PlatoonNotes> = {
  name: 'platoon',
  revision: 1,
  noteKinds,
  steps,
  initialControl,
  scramble,
  notes,
  hasRequest: ({ state }) => state.asks,
  round,
  inspect,
  layers,
  describe,
  makesWay: true,
  slowTrafficAdvice,
};
