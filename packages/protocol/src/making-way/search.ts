/**
 * Making way: entities that block an older platoon's claim search for room, and move there. Room is an empty cell off
 * the claim, or a cell off the claim that holds their color and can close up to take them in.
 *
 * The search is a distance-vector computation in the `room` notes. It spreads from each blocker over claimed and occupied
 * cells, and stops at free ones. Costs flow back to the blocker, which pushes the entities on the cheapest path ahead of
 * it. Only a blocker renews the search, and only to a reach of twice its current cost. So a search does not flood the
 * floor, and it ends soon after the last blocker has left.
 */
import { assert, at } from '@cellflow/base';
import { type Cell, type Color, mayDetourBy, mayEnterBy, type Port } from '../cell.ts';
import { type ClosedField, isOpen } from '../closed.ts';
import type { NeighborNotes } from '../policy.ts';
import { isOlder, isSame, type Ticket } from '../ticket.ts';
import type { RoomNote } from './room-note.ts';

type RoomNotes = NeighborNotes<{ readonly state: ClosedField; readonly room: RoomNote | null }>;

/** What a search needs to know about the cell in this round. */
export interface SearchInput {
  readonly cell: Cell;
  readonly neighborNotes: RoomNotes;
  /** The color of the cell's entities. */
  readonly color: Color | null;
  /** The ticket under which they claim cells. */
  readonly ticket: Ticket | null;
  /** The next cell on their own route. */
  readonly next: Port | null;
  /** The hops of that route. */
  readonly dist: number | null;
  /** The oldest claim on the cell. */
  readonly claim: Ticket | null;
}

/** `scramble` picks from this list, so its order must not change. */
export const ROLES = ['blocker', 'pushed', 'relay', 'free', 'reserved'] as const;

/** The cheapest known path from a cell to room. */
interface PathToRoom {
  /** A lower bound, unless `found`. */
  readonly cost: number;
  /** True if the path is known to end at room. */
  readonly found: boolean;
  /** The first neighbor on the path. */
  readonly exit: Port | null;
  /** True if that neighbor is itself the room: it holds this cell's color and can close up. */
  readonly exitClosesUp: boolean;
}

/** A cell's state in a search for room. A cell takes part in one search only: the oldest ticket's that reaches it. */
export interface RoomSearch extends PathToRoom {
  /** The ticket whose claim is being cleared. */
  readonly ticket: Ticket;
  /**
   * - `blocker`: its entities block the claim.
   * - `pushed`: it is on a blocker's path to room, so it must be emptied and kept clear.
   * - `relay`: it only passes the search on.
   * - `free`: it is empty and off the claim. The search stops here.
   * - `reserved`: a still older ticket claims it. The search stops here too.
   */
  readonly role: (typeof ROLES)[number];
  /** How many more hops the search may spread. */
  readonly reach: number;
  /** For how many rounds the path has been found at an unchanged cost. The count stops at `STEADY_ROUNDS`. */
  readonly steady: number;
  /** True unless `ticket` is the oldest claim on this cell. */
  readonly offClaim: boolean;
  /** The neighbor whose entities this cell is closing up for. */
  readonly closeUpFor: Port | null;
  /** True for a blocker whose cost has reached the maximum, which means that it cannot reach any room. */
  readonly stuck: boolean;
}

/** The minimum cost of a path that backs up the older platoon. That undoes progress, so a shorter detour is preferred. */
const BACK_UP_COST = 16;
/** The cost of a path that must wait for a still older ticket. A shorter detour is preferred. */
const WAIT_COST = 8;
/**
 * When the room at the end of a path is gone, the costs along the path count up, and each rises at least every second
 * round. So entities move only on a cost that has been unchanged for this many rounds.
 */
const STEADY_ROUNDS = 2;

/** Stands for infinity: every real path to room costs less. */
function maxCost({ config }: Cell): number {
  return config.cellCount + BACK_UP_COST;
}

/** The oldest search that a neighbor spreads to this cell, with the longest reach that any neighbor gives it. */
function receivedSearch({ cell, neighborNotes }: SearchInput): Pick<RoomSearch, 'ticket' | 'reach'> | null {
  let best: RoomNote | null = null;
  for (let port = 0; port < neighborNotes.length; port++) {
    const note = neighborNotes[port]?.room;
    if (!note || note.reach <= 0 || !mayEnterBy(cell, port)) continue;
    if (!best || isOlder(note.ticket, best.ticket) || (isSame(note.ticket, best.ticket) && note.reach > best.reach)) {
      best = note;
    }
  }
  return best && { ticket: best.ticket, reach: best.reach - 1 };
}

/** The path that a neighbor's note describes. `closeUpColor` is the color for which it may be asked to close up. */
function pathThrough(ticket: Ticket, closeUpColor: Color | null, exit: Port, note: RoomNote | null): PathToRoom {
  // A neighbor that has not joined this search yet may be free. Assuming so makes the search widen until it finds out.
  if (!note || isOlder(ticket, note.ticket)) return { cost: 0, found: false, exit, exitClosesUp: false };
  if (isOlder(note.ticket, ticket)) return { cost: WAIT_COST, found: false, exit, exitClosesUp: false };
  if (note.packs !== null && note.packs === closeUpColor) return { cost: 0, found: true, exit, exitClosesUp: true };
  return { cost: note.cost, found: note.found, exit, exitClosesUp: false };
}

/**
 * Entities whose route goes on through a one-way side can make way by following it, since nothing comes toward them there.
 * So can those next to their target, which would otherwise be pushed past it and around a loop for ever. Any empty cell
 * will do, even one on the claim, because each such step takes them nearer their target.
 */
function pathAlongRoute(ticket: Ticket, exit: Port, note: RoomNote | null): PathToRoom {
  const isEmpty = note?.empty && isSame(note.ticket, ticket);
  return isEmpty ? { cost: 0, found: true, exit, exitClosesUp: false } : pathThrough(ticket, null, exit, note);
}

/**
 * The cheapest path through an open neighbor, not counting the hop to that neighbor. It leaves the entities' own route only
 * where there is a way back. Ties go to a path that is found, then to the previous exit, then to the next cell on that route.
 */
function cheapestPath(
  { cell, color, next, dist, neighborNotes }: SearchInput,
  ticket: Ticket,
  offClaim: boolean,
  previous: RoomSearch | null,
): PathToRoom {
  // Only a cell on the claim asks a neighbor to close up, and only a cell off the claim does so. Otherwise two cells
  // could each count on the other for room.
  const closeUpColor = offClaim ? null : color;
  const preference = ({ exit }: PathToRoom): number => {
    if (exit === previous?.exit) return 2;
    return exit === next ? 1 : 0;
  };
  const isBetter = (a: PathToRoom, b: PathToRoom): boolean => {
    if (a.cost !== b.cost) return a.cost < b.cost;
    if (a.found !== b.found) return a.found;
    return preference(a) > preference(b);
  };

  let best: PathToRoom = { cost: maxCost(cell), found: false, exit: null, exitClosesUp: false };
  neighborNotes.forEach((notes, port) => {
    if (!isOpen(notes)) return;
    if (port === next && cell.config.hasOneWay && (dist === 1 || at(cell.neighbors, port).way === 'out')) {
      const path = pathAlongRoute(ticket, port, notes.room);
      if (!isBetter(best, path)) best = path;
      return;
    }
    if (!mayDetourBy(cell, port)) return;
    // A path that has left the claim never returns to it, so a push cannot create a new blocker.
    const neighborOnClaim = notes.room && isSame(notes.room.ticket, ticket) && !notes.room.spare;
    if (offClaim && neighborOnClaim) return;
    const path = pathThrough(ticket, closeUpColor, port, notes.room);
    if (isBetter(path, best)) best = path;
  });
  return best;
}

/** The first neighbor that is in the search for `ticket` and whose note passes `test`. */
function findNeighbor(neighborNotes: RoomNotes, ticket: Ticket, test: (note: RoomNote) => boolean): Port | null {
  const port = neighborNotes.findIndex((notes) => notes?.room && isSame(notes.room.ticket, ticket) && test(notes.room));
  return port < 0 ? null : port;
}

/** The fields of a cell at which the search stops. */
const ENDPOINT = { reach: 0, exit: null, exitClosesUp: false, steady: 0, closeUpFor: null, stuck: false };

/** The ticket that a cell's entities block: its oldest claim, if that is for a color other than theirs. */
export function blockedClaim(claim: Ticket | null, cargoColor: Color | null): Ticket | null {
  return cargoColor !== null && claim?.color !== cargoColor ? claim : null;
}

/** The cell's state in a search for room in this round, or null if it blocks no claim and no search reaches it. */
export function updateSearch(input: SearchInput, previousSearch: RoomSearch | null): RoomSearch | null {
  const { cell, neighborNotes, color, claim } = input;
  // A closed cell is no room, and no path to room leads through it.
  if (cell.closed) return null;

  // Take part in the older of two searches: the one for the claim that this cell blocks, and the one that it receives.
  const blocked = blockedClaim(claim, color);
  const received = receivedSearch(input);
  const ticket = received && !isOlder(blocked, received.ticket) ? received.ticket : blocked;
  if (ticket === null) return null;

  if (isOlder(claim, ticket)) {
    return { ...ENDPOINT, ticket, offClaim: true, role: 'reserved', cost: WAIT_COST, found: false };
  }
  const offClaim = isOlder(ticket, claim);
  if (offClaim && color === null) return { ...ENDPOINT, ticket, offClaim, role: 'free', cost: 0, found: true };

  const previous = previousSearch && isSame(previousSearch.ticket, ticket) ? previousSearch : null;
  const path = cheapestPath(input, ticket, offClaim, previous);
  const minCost = isSame(input.ticket, ticket) ? BACK_UP_COST : 0;
  const infinity = maxCost(cell);
  const cost = Math.min(infinity, Math.max(path.cost + 1, minCost));
  const found = path.found && cost < infinity;
  assert(!found || path.exit !== null, 'a path that was found starts at a neighbor');

  const isBlocker = isSame(blocked, ticket);
  assert(!isBlocker || !offClaim, 'a blocker is on the claim that it blocks');
  const closeUpFor = offClaim ? findNeighbor(neighborNotes, ticket, (note) => note.push === 'pack') : null;
  // Only a neighbor with a higher cost can push this cell, so cells cannot keep pushing each other in a loop.
  const isPushed =
    closeUpFor === null &&
    findNeighbor(neighborNotes, ticket, (note) => note.push === 'on' && note.cost > cost) !== null;
  const receivedReach = received && isSame(received.ticket, ticket) ? received.reach : 0;
  return {
    ticket,
    role: isBlocker ? 'blocker' : isPushed ? 'pushed' : 'relay',
    reach: Math.min(cell.config.cellCount, Math.max(receivedReach, isBlocker ? 2 * cost : 0)),
    cost,
    found,
    exit: path.exit,
    exitClosesUp: path.exitClosesUp,
    steady: found && cost === previous?.cost ? Math.min(STEADY_ROUNDS, previous.steady + 1) : 0,
    offClaim,
    closeUpFor,
    stuck: isBlocker && cost === infinity,
  };
}

/**
 * Corrects the search state of a cell that holds entities at the end of a round. If it was free when the round began,
 * it stops publishing a cost of 0 at once, because a cost that is too low takes many rounds to count back up.
 */
export function markOccupied(search: RoomSearch | null, cargoTicket: Ticket | null): RoomSearch | null {
  if (search?.role !== 'free') return search;
  const backedUp = isSame(cargoTicket, search.ticket);
  return { ...search, role: 'relay', cost: backedUp ? BACK_UP_COST : 1, found: false, offClaim: !backedUp };
}

/** Whether the cell is being cleared, so that any entities on it follow the path to room instead of their route. */
export function isMakingWay(search: RoomSearch): boolean {
  return search.role === 'blocker' || search.role === 'pushed';
}

/** The ticket for which the cell is being cleared, if it is. */
export function makingWayFor(search: RoomSearch | null): Ticket | null {
  return search && isMakingWay(search) ? search.ticket : null;
}

/** The neighbor that a cell making way sends its entities to. Null until the cost of the path is steady. */
export function escapePort(search: RoomSearch): Port | null {
  return isMakingWay(search) && search.steady >= STEADY_ROUNDS ? search.exit : null;
}
