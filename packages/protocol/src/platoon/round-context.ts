import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import type { PlatoonNotes } from './messages.ts';

/** What a cell knows in a round once it has its routes, and before anything moves. */
export interface Situation {
  readonly cell: Cell;
  readonly cargo: Cargo;
  readonly routes: Routes;
  readonly neighborNotes: NeighborNotes<PlatoonNotes>;
  readonly clock: Clock;
}
