/**
 * Make way: entities that stand on an older platoon's claim look for room, and are pushed to it.
 *
 * The search spreads from them over claimed and occupied cells, and ends at free ones. Costs flow back, and the cheapest
 * way becomes a lane, along which everything shifts. It exists only while someone is in the way, and it spreads only a
 * little farther than the cost known so far, so it neither floods the floor nor outlives its cause for long.
 */
import type { Cell, Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import { heading } from '../route.ts';
import { blockedClaim, type Claim, oldestClaim } from './claims.ts';
import type { PlatoonNotes, RoomNote } from './messages.ts';
import type { Situation } from './round-context.ts';
import { byAge, isOlder, isSame, type Ticket } from './ticket.ts';

export const ROLES = ['blocker', 'lane', 'relay', 'free', 'taken'] as const;

/** A cell's part in the oldest search that reaches it. */
export interface Search extends Pick<RoomNote, 'ticket' | 'reach' | 'cost' | 'found' | 'spare'> {
  /**
   * A `blocker` stands on the claim, a `lane` is on a blocker's way to room, and a `relay` is on nobody's. The search
   * ends at a cell that is `free`, or `taken` by a still older claim.
   */
  readonly role: (typeof ROLES)[number];
  /** The neighbor on the cheapest way to room. */
  readonly exit: Port | null;
  /** That neighbor holds this cell's color, and is itself the room. */
  readonly intoPack: boolean;
  /** For how many rounds the way has been found and its cost the same, up to `STEADY_ROUNDS`. */
  readonly steady: number;
  /** The neighbor whose entities are being packed into it. */
  readonly packFor: Port | null;
  /** This blocker has no room at any cost. */
  readonly stuck: boolean;
}

/** Backing the older platoon up undoes its progress, so it is worth a detour of this many cells to avoid. */
const BACK_UP_COST = 16;
/** Waiting for a still older platoon to pass is worth a detour of this many cells. */
const WAIT_COST = 8;
/** A cost that has lost its ground rises at least every second round. */
const STEADY_ROUNDS = 2;

/** No way to room costs this much. */
export function costCap({ config }: Cell): number {
  return config.cellCount + BACK_UP_COST;
}

/** The oldest search that the neighbors spread to this cell. */
function heardSearch(neighborNotes: NeighborNotes<PlatoonNotes>): Pick<Search, 'ticket' | 'reach'> | null {
  let best: RoomNote | null = null;
  for (const notes of neighborNotes) {
    const note = notes?.room;
    if (note && note.reach > 0 && (!best || (byAge(note.ticket, best.ticket) || best.reach - note.reach) < 0))
      best = note;
  }
  return best && { ticket: best.ticket, reach: best.reach - 1 };
}

type Way = Pick<Search, 'cost' | 'found' | 'exit' | 'intoPack'>;

/** `packing` is the color that may be packed into the neighbor. */
function wayThrough(ticket: Ticket, packing: Color | null, exit: Port, note: RoomNote | null): Way {
  // A neighbor that has not joined yet may be free. Assuming so makes the search widen until it knows better.
  if (!note || isOlder(ticket, note.ticket)) return { cost: 0, found: false, exit, intoPack: false };
  if (isOlder(note.ticket, ticket)) return { cost: WAIT_COST, found: false, exit, intoPack: false };
  if (note.packs !== null && note.packs === packing) return { cost: 0, found: true, exit, intoPack: true };
  return { cost: note.cost, found: note.found, exit, intoPack: false };
}

/** Of equal ways it keeps the one that it has, or else takes the one where its entities are going anyway. */
function cheapestWay(situation: Situation, ticket: Ticket, spare: boolean, old: Search | null): Way {
  const { cell, cargo, routes, neighborNotes } = situation;
  // Only claimed cells pack, and none is packed into, so two cells never count on each other for room.
  const packing = !spare ? cargo.color : null;
  const habit = (way: Way): number => (way.exit === old?.exit ? 2 : way.exit === heading(routes, cargo.color) ? 1 : 0);
  let best: Way = { cost: costCap(cell), found: false, exit: null, intoPack: false };
  neighborNotes.forEach((notes, port) => {
    if (!notes) return;
    // What is off the claim stays off it, so no push adds a blocker.
    if (spare && notes.room && isSame(notes.room.ticket, ticket) && !notes.room.spare) return;
    const way = wayThrough(ticket, packing, port, notes.room);
    if ((way.cost - best.cost || Number(best.found) - Number(way.found) || habit(best) - habit(way)) < 0) best = way;
  });
  return best;
}

function pusher(
  neighborNotes: NeighborNotes<PlatoonNotes>,
  ticket: Ticket,
  test: (note: RoomNote) => boolean,
): Port | null {
  const port = neighborNotes.findIndex((notes) => notes?.room && isSame(notes.room.ticket, ticket) && test(notes.room));
  return port < 0 ? null : port;
}

const DEAD_END = { reach: 0, exit: null, intoPack: false, steady: 0, packFor: null, stuck: false };

/** `own` is the ticket of the entities on the cell. */
export function search(
  situation: Situation,
  previous: Search | null,
  claims: readonly Claim[],
  own: Ticket | null,
): Search | null {
  const { cell, cargo, neighborNotes } = situation;
  const claim = oldestClaim(claims);
  const blocked = blockedClaim(claims, cargo.color);
  const spread = heardSearch(neighborNotes);
  const ticket = spread && !isOlder(blocked, spread.ticket) ? spread.ticket : blocked;
  if (ticket === null) return null;

  const spare = isOlder(ticket, claim);
  if (isOlder(claim, ticket)) return { ...DEAD_END, ticket, spare: true, role: 'taken', cost: WAIT_COST, found: false };
  if (spare && cargo.color === null) return { ...DEAD_END, ticket, spare, role: 'free', cost: 0, found: true };

  const old = previous && isSame(previous.ticket, ticket) ? previous : null;
  const blocks = isSame(blocked, ticket);
  const way = cheapestWay(situation, ticket, spare, old);
  const cap = costCap(cell);
  const cost = Math.min(cap, Math.max(way.cost + 1, isSame(own, ticket) ? BACK_UP_COST : 0));
  const found = way.found && cost < cap;
  const packFor = spare ? pusher(neighborNotes, ticket, (note) => note.push === 'pack') : null;
  // Costs fall along a lane, so a lane cannot keep itself alive in a loop.
  const pushed =
    packFor === null && pusher(neighborNotes, ticket, (note) => note.push === 'on' && note.cost > cost) !== null;
  const inherited = spread && isSame(spread.ticket, ticket) ? spread.reach : 0;
  return {
    ticket,
    role: blocks ? 'blocker' : pushed ? 'lane' : 'relay',
    reach: Math.min(cell.config.cellCount, Math.max(inherited, blocks ? 2 * cost : 0)),
    cost,
    found,
    exit: way.exit,
    intoPack: way.intoPack,
    steady: found && cost === old?.cost ? Math.min(STEADY_ROUNDS, old.steady + 1) : 0,
    spare,
    packFor,
    stuck: blocks && cost === cap,
  };
}

/** A free cell that has just taken entities with the ticket `own`. Low costs are slow to unlearn, so it corrects its own at once. */
export function filled(search: Search | null, own: Ticket | null): Search | null {
  if (search?.role !== 'free') return search;
  const backedUp = isSame(own, search.ticket);
  return { ...search, role: 'relay', cost: backedUp ? BACK_UP_COST : 1, found: false, spare: !backedUp };
}

export function isPushed(search: Search | null): boolean {
  return search?.role === 'blocker' || search?.role === 'lane';
}

/** Where a pushed cell's entities may move: to its exit, but only on a cost that has held steady. */
export function escape(search: Search): Port | null {
  return isPushed(search) && search.steady >= STEADY_ROUNDS ? search.exit : null;
}
