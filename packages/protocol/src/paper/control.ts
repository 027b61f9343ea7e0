/** The control variables of a cell under policy `paper`, and the notes that it publishes from them. */
import type { Cell, Port } from '../cell.ts';
import { closedFieldOf } from '../closed.ts';
import type { CellState } from '../policy.ts';
import { noRoutes, type Routes, steadyNext } from '../route.ts';
import { type LockState, mutexNote, NO_LOCK } from './lock.ts';
import type { PaperNotes, Signal } from './messages.ts';
import { isLink, pathNote } from './paths.ts';
import { allSlots, type TokenSlot } from './signal.ts';
import { holdsEntitiesBack, STARTED, type Startup } from './startup-wait.ts';
import { echoNote, waveNote } from './wave.ts';

export interface Control {
  readonly routes: Routes;
  readonly lock: LockState;
  readonly startup: Startup;
  /** The queue for the token. It holds every slot once, with the least recently served first. */
  readonly queue: readonly TokenSlot[];

  // The remaining fields record the latest round for `inspect`. The protocol never reads them.
  readonly token: TokenSlot | null;
  /** The neighbor that this cell allowed to move toward it. */
  readonly signal: Port | null;
  /** The reply to this cell's own request to move. */
  readonly reply: ({ readonly port: Port } & Signal) | null;
}

export function initialControl(cell: Cell, round: number): Control {
  return {
    routes: noRoutes(cell),
    lock: NO_LOCK,
    startup: { ...STARTED, waitingSince: round },
    queue: allSlots(cell),
    token: null,
    signal: null,
    reply: null,
  };
}

/** The neighbor that the cell wants to move its entities toward, and therefore asks for a signal. */
export function requestedPort({ cargo, control }: CellState<Control>): Port | null {
  return holdsEntitiesBack(control.startup) ? null : steadyNext(control.routes, cargo.color);
}

export function notes(cell: Cell, state: CellState<Control>, port: Port): PaperNotes {
  const { routes, lock, startup } = state.control;
  const { feeds, behind, ahead } = pathNote(lock.paths, port);
  const asks = requestedPort(state) === port ? state.cargo.color : null;
  // A scenario with a single color needs neither the lock nor the startup wave.
  const multicolor = cell.config.colors.length > 1;
  const linked = multicolor && isLink(lock.paths, port);
  return {
    state: { dist: routes.dist, feeds, behind, ahead, asks, closed: closedFieldOf(cell) },
    mutex: linked ? mutexNote(lock, port) : null,
    snapshot: linked ? echoNote(lock.wave, port) : null,
    settle: multicolor ? waveNote(startup.wave, port) : null,
    echo: multicolor ? echoNote(startup.wave, port) : null,
  };
}
