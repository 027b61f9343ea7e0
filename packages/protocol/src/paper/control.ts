/** The control variables of a cell under policy `paper`, and what it shows of them. */
import type { Cell, Port } from '../cell.ts';
import type { CellState } from '../policy.ts';
import { heading, noRoutes, type Routes } from '../route.ts';
import { type Lock, mutexNote, NO_LOCK } from './lock.ts';
import type { PaperNotes, Refusal } from './messages.ts';
import { isLink, pathNote } from './paths.ts';
import { allSlots, type Slot } from './signal.ts';
import { holdsEntitiesBack, STARTED, type Startup } from './startup.ts';
import { echoNote, waveNote } from './wave.ts';

export interface Control {
  readonly routes: Routes;
  readonly lock: Lock;
  readonly startup: Startup;
  /** Every slot, from the one served longest ago. */
  readonly queue: readonly Slot[];
  /** The rest only records the latest round, for people to read. */
  readonly token: Slot | null;
  readonly signal: Port | null;
  /** The answer to this cell's own wish to move. */
  readonly answer: { readonly port: Port; readonly refusal: Refusal | null } | null;
}

export function fresh(cell: Cell, round: number): Control {
  return {
    routes: noRoutes(cell),
    lock: NO_LOCK,
    startup: { ...STARTED, since: round },
    queue: allSlots(cell),
    token: null,
    signal: null,
    answer: null,
  };
}

/** The neighbor that the cell asks for leave to move its entities toward. */
export function askedPort({ cargo, control }: CellState<Control>): Port | null {
  return holdsEntitiesBack(control.startup) ? null : heading(control.routes, cargo.color);
}

export function notes(cell: Cell, state: CellState<Control>, port: Port): PaperNotes {
  const { routes, lock, startup } = state.control;
  const { feeds, behind, ahead } = pathNote(lock.paths, port);
  const competing = cell.config.colors.length > 1;
  const linked = competing && isLink(lock.paths, port);
  return {
    state: { dist: routes.dist, feeds, behind, ahead, asks: askedPort(state) === port ? state.cargo.color : null },
    mutex: linked ? mutexNote(lock, port) : null,
    snapshot: linked ? echoNote(lock.wave, port) : null,
    settle: competing ? waveNote(startup.wave, port) : null,
    echo: competing ? echoNote(startup.wave, port) : null,
  };
}
