/**
 * The start of a source. A cell cannot know that it is shared until every color's path has reached it, and opposed flows
 * that start before then jam. So a new source waits until a wave over all live cells finds a round in which no route
 * and no path changed anywhere.
 */
import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import { hasMore } from '../source.ts';
import type { PaperNotes } from './messages.ts';
import { isRoot } from './tree.ts';
import { feedBack, launch, noWave, propagate, type Wave } from './wave.ts';

export interface Startup {
  /** The cell's first round, for as long as it waits; then null. */
  readonly since: number | null;
  readonly wave: Wave<null, null>;
}

export const STARTED: Startup = { since: null, wave: noWave(null) };

/** Entities that a scenario begins with would run into the same jams, so in the first round of all they wait too. */
export function holdsEntitiesBack({ since }: Startup): boolean {
  return since === 1;
}

export interface StartupInputs {
  readonly round: number;
  readonly neighborNotes: NeighborNotes<PaperNotes>;
  readonly cargo: Cargo;
  /** A route or a path changed on this cell in this round. */
  readonly disturbed: boolean;
}

export function startUp(cell: Cell, old: Startup, { round, neighborNotes, cargo, disturbed }: StartupInputs): Startup {
  if (cell.config.colors.length === 1) return STARTED;

  const notes = neighborNotes.map((theirs) => theirs?.settle ?? null);
  const candidate = cell.targets.length > 0 ? cell.id : null;
  let wave = propagate(old.wave, { round, candidate, notes, disturbed, firstOrder: null });

  let since = old.since === null ? null : Math.min(old.since, round);
  if (since !== null) {
    const holdsBack = cargo.color !== null && holdsEntitiesBack(old);
    const hasCause = holdsBack || cell.sources.length > 0;
    // Routes settle within Δ rounds and paths within Δ more, so this much time needs no wave. A cell with nothing to
    // send may be asleep, and must not watch the clock.
    const eager = holdsBack || cell.sources.some((_, source) => hasMore(cell, cargo, source));
    const overdue = eager && round - since >= 2 * cell.config.cellCount;
    if (!hasCause || overdue || wave.broadcast.confirmed >= since) since = null;
  }

  wave = feedBack(wave, {
    links: [...neighborNotes.keys()].filter((port) => neighborNotes[port]),
    notes,
    echoes: neighborNotes.map((theirs) => theirs?.echo ?? null),
    again: since !== null,
    gather: () => null,
  });
  return { since, wave: isRoot(wave.tree) && wave.echo?.again ? launch(wave, round, null) : wave };
}
