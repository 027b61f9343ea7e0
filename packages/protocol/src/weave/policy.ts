import type { Policy } from '../policy.ts';
import { type Control, initialControl, notes } from './control.ts';
import { describe, displayBody } from './describe.ts';
import { inspect } from './inspect.ts';
import { layers } from './layers.ts';
import { noteKinds, steps, type WeaveNotes } from './messages.ts';
import { round } from './round.ts';
import { scramble } from './scramble.ts';

/**
 * Colors route around each other, right of way is settled cell by cell, and sources hold back before the floor fills up.
 * Unlike policy `platoon`, it reserves no whole routes. Start reading at round.ts.
 */
export const weave: Policy<Control, WeaveNotes> = {
  name: 'weave',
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
  displayBody,
  makesWay: true,
};
