import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import type { PlatoonNotes } from './messages.ts';

/** The inputs that the planning steps share: what a cell knows after it has updated its routes, before anything moves. */
export interface RoundContext {
  readonly cell: Cell;
  readonly cargo: Cargo;
  readonly routes: Routes;
  readonly neighborNotes: NeighborNotes<PlatoonNotes>;
  readonly clock: Clock;
}
