import type { Policy } from '../policy.ts';
import { slowTrafficAdvice } from './advice.ts';
import { type Control, initialControl, notes } from './control.ts';
import { describe, displayBody } from './describe.ts';
import { inspect } from './inspect.ts';
import { layers } from './layers.ts';
import { noteKinds, type PaperNotes, steps } from './messages.ts';
import { round } from './round.ts';
import { scramble } from './scramble.ts';

/** The paper's algorithm: one lock for each group of colors whose paths overlap. docs/protocol.md explains it. */
export const paper: Policy<Control, PaperNotes> = {
  name: 'paper',
  revision: 1,
  noteKinds,
  steps,
  initialControl,
  scramble,
  notes,
  hasRequest: ({ state }) => state.asks !== null,
  round,
  inspect,
  layers,
  describe,
  displayBody,
  makesWay: false,
  slowTrafficAdvice,
};
