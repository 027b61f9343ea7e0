/**
 * The startup wait. A cell cannot know that it is shared until every color's path has reached it, and opposing flows
 * that start before then deadlock. So a source that has just started places nothing until a `settle` wave over all live
 * cells finds a round in which no route and no path changed anywhere.
 */
import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import { hasRemaining } from '../source.ts';
import type { PaperNotes } from './messages.ts';
import { isRoot } from './tree.ts';
import { noWave, propagate, startWave, updateEcho, type Wave } from './wave.ts';

export interface Startup {
  /** The cell's first round after it started or recovered. It becomes null when the wait is over. */
  readonly waitingSince: number | null;
  readonly wave: Wave<null, null>;
}

export const STARTED: Startup = { waitingSince: null, wave: noWave(null) };

/**
 * Whether the entities on the cell must wait too. That applies only to a wait that began in round 1, because a
 * scenario's initial entities could deadlock in the same way. Entities on a cell that recovers later do not wait.
 */
export function holdsEntitiesBack({ waitingSince }: Startup): boolean {
  return waitingSince === 1;
}

export interface StartupInputs {
  readonly round: number;
  readonly neighborNotes: NeighborNotes<PaperNotes>;
  readonly cargo: Cargo;
  /** A route or a path changed on this cell in this round. */
  readonly disturbed: boolean;
}

/** Runs the cell's part of the `settle` wave for this round, and ends the cell's wait if it can. */
export function updateStartup(cell: Cell, old: Startup, inputs: StartupInputs): Startup {
  if (cell.config.colors.length === 1) return STARTED;

  const { round, neighborNotes, cargo, disturbed } = inputs;
  const notes = neighborNotes.map((neighbor) => neighbor?.settle ?? null);
  const candidate = cell.targets.length > 0 ? cell.id : null;
  let wave = propagate(old.wave, { round, candidate, notes, disturbed, initialDecision: null });

  let waitingSince = old.waitingSince === null ? null : Math.min(old.waitingSince, round);
  if (waitingSince !== null) {
    const hasWaitingEntities = cargo.color !== null && holdsEntitiesBack(old);
    const mustWait = hasWaitingEntities || cell.sources.length > 0;
    // Routes settle within `cellCount` rounds and paths within as many again, so after that long the wait ends without
    // a wave. Only a cell with work to do may time out. Any other cell may be asleep, so its state must not change just
    // because time has passed.
    const hasWork = hasWaitingEntities || cell.sources.some((_, source) => hasRemaining(cell, cargo, source));
    const timedOut = hasWork && round - waitingSince >= 2 * cell.config.cellCount;
    if (!mustWait || timedOut || wave.broadcast.confirmed >= waitingSince) waitingSince = null;
  }

  wave = updateEcho(wave, {
    links: [...neighborNotes.keys()].filter((port) => neighborNotes[port]),
    notes,
    echoes: neighborNotes.map((neighbor) => neighbor?.echo ?? null),
    needsAnotherWave: waitingSince !== null,
    aggregate: () => null,
  });
  if (isRoot(wave.tree) && wave.echo?.again) wave = startWave(wave, round, null);
  return { waitingSince, wave };
}
