/** The control variables of a cell's sources, and the rules for when one may place an entity. */
import { at } from '@cellflow/base';
import type { Cell, Color } from '../cell.ts';
import { hasEntityDue, hasRemaining } from '../source.ts';
import { isOlder } from '../ticket.ts';
import { holdFrom } from './clearance.ts';
import type { PathNews } from './downstream-status.ts';
import { awaitedTicket } from './headroom.ts';
import { type Claim, type DownstreamStatus, type Flow, FULL_LOAD } from './messages.ts';
import { isKnown, updateCredit } from './meter.ts';
import type { Occupants } from './occupants.ts';
import { newRank, type Rank } from './rank.ts';
import { type Renewal, updateRenewal } from './renewal.ts';
import { entryFor, type RoundContext, statusFrom } from './round-context.ts';
import { nextOf } from './routes.ts';
import { mayEnter } from './stretches.ts';
import { crossingRounds } from './timing.ts';
import { newTurn, streakAfter, type Turn, updateTurn } from './turns.ts';

/** An entity that is due and that the meter allows. It waits for the cell like one on a neighbor. */
export interface NextEntity {
  readonly rank: Rank;
  readonly turn: Turn;
}

export interface Source {
  /** Whether an entity is due, for `inspect`. */
  readonly isDue: boolean;
  readonly credit: number;
  readonly next: NextEntity | null;
  /** How many entities it has placed in a row, since one last deferred its turn. */
  readonly streak: number;
  /** For how many more rounds its path keeps its load. It counts down once the source has placed its last entity. */
  readonly loadedRounds: number;
  readonly renewal: Renewal | null;
}

export const NEW_SOURCE: Source = { isDue: false, credit: 1, next: null, streak: 0, loadedRounds: 0, renewal: null };

/** On a busy floor, a color gets about one entity through in this many crossing times. That rate is a full load. */
const FULL_LOAD_CROSSINGS = 4;

/** About how long a source's last entity takes to cross the floor. */
function tripRounds(cell: Cell): number {
  return 2 * Math.ceil(Math.sqrt(cell.config.cellCount)) * crossingRounds(cell);
}

/** The flow that a source starts. Its load is in proportion to its rate. */
export function flowOf(cell: Cell, index: number, { loadedRounds }: Source): Flow {
  const { color, rate } = at(cell.sources, index);
  const share = rate === null ? 1 : Math.min(1, rate * FULL_LOAD_CROSSINGS * crossingRounds(cell));
  return { color, load: loadedRounds > 0 ? Math.ceil(FULL_LOAD * share) : 0 };
}

function updateNextEntity(
  context: RoundContext,
  color: Color,
  status: DownstreamStatus | null,
  { next: previous, streak }: Source,
): NextEntity {
  const isValid = previous?.rank.ticket.color === color && previous.rank.ticket.round <= context.clock.round;
  const hold = isValid && previous.rank.reach > 0 ? holdFrom(context, previous.rank.ticket) : null;
  const { rank, turn } =
    isValid && !hold?.stuck ? previous : { rank: newRank(context, color), turn: newTurn(context, color) };
  // Stranded entities never leave by themselves, and before the first junction the entity could not get out of their way.
  // So the source has them make way before it places.
  const reach = Number(status?.stranded === true || hold?.stuck === false);
  // An entity that is not on the floor yet is in nobody's way.
  const applicant = { color, streak, isBlocking: false, occupant: context.cargo.color, status };
  return { rank: { ticket: rank.ticket, reach, setbacks: 0 }, turn: updateTurn(context, applicant, turn) };
}

/** The state of the source with this index at the start of a round. `news` is that of the previous round. */
export function updateSource(context: RoundContext, index: number, news: PathNews, previous: Source): Source {
  const { cell, cargo, routes, clock } = context;
  const { color } = at(cell.sources, index);
  const status = entryFor(news.statuses, color);
  const isActive = hasRemaining(cell, cargo, index);
  const isDue = hasEntityDue(cell, cargo, index, clock);
  const credit = updateCredit(cell, status, previous.credit);
  const isReady = isDue && credit >= 1 && isKnown(cell, status) && nextOf(routes, color) !== null;
  return {
    isDue,
    credit,
    next: isReady ? updateNextEntity(context, color, status, previous) : null,
    streak: previous.streak,
    loadedRounds: isActive ? tripRounds(cell) : Math.max(0, Math.min(tripRounds(cell), previous.loadedRounds) - 1),
    renewal: isActive ? updateRenewal(context, color, status, previous.renewal) : previous.renewal,
  };
}

export function afterPlacing(source: Source, { turn }: NextEntity): Source {
  return { ...source, credit: source.credit - 1, next: null, streak: streakAfter(source.streak, turn) };
}

/** The entities that the sources want to place now, and not after a deferred turn. */
export function pendingEntities(sources: readonly Source[]): NextEntity[] {
  return sources.flatMap(({ next }) => (next && next.turn.phase !== 'deferred' ? next : []));
}

/** A source may stand inside a two-way stretch, so it claims the stretch before it places, once it has headroom. */
export function claimOf(
  context: RoundContext,
  next: NextEntity,
  occupants: Occupants | null,
  news: PathNews,
): Claim | null {
  if (awaitedTicket(entryFor(news.statuses, next.rank.ticket.color)?.headroom, next)) return null;
  const { routes, neighbors } = context;
  const turn = next.turn.ticket;
  const { color } = turn;
  // The source waits for the entities on its cell, or else for the opposed ones.
  const awaited = occupants
    ? occupants.course?.wait
    : statusFrom(neighbors, nextOf(routes, color), color)?.stretch?.against;
  return { turn, inside: false, candidate: awaited?.candidate ?? null };
}

/** A source that may place its next entity. `index` is its place among the cell's sources. */
export interface ReadySource {
  readonly index: number;
  readonly next: NextEntity;
}

/** The source with the oldest turn of those whose way is open, or null. */
export function readySource(sources: readonly Source[], news: PathNews): ReadySource | null {
  let ready: ReadySource | null = null;
  for (const [index, { next }] of sources.entries()) {
    if (next === null) continue;
    const { rank, turn } = next;
    const status = entryFor(news.statuses, rank.ticket.color);
    const isOpen =
      rank.reach === 0 &&
      !awaitedTicket(status?.headroom, next) &&
      !status?.stranded &&
      mayEnter(status?.stretch, turn.ticket);
    if (isOpen && isOlder(turn.ticket, ready?.next.turn.ticket ?? null)) ready = { index, next };
  }
  return ready;
}
