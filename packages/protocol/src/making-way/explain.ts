/** Puts a cell's part in a search for room into words, for `inspect`. */
import type { NameResolver } from '../display-names.ts';
import { describeTicket, isSame, type Ticket } from '../ticket.ts';
import { isMakingWay, type RoomSearch } from './search.ts';

/** The entities on a cell. `move` says what they did in the latest round, and is null if they stood still. */
interface Entities {
  readonly color: string;
  readonly ticket: Ticket | null;
  readonly move: string | null;
}

function explainMakingWay(search: RoomSearch, { color, ticket, move }: Entities, names: NameResolver): string {
  const ticketText = describeTicket(search.ticket, names);
  if (search.stuck) return `${color} has no room to make way for ${ticketText}, which must give up its ticket`;
  const task = isSame(ticket, search.ticket)
    ? `${ticketText} is backing up to let others out of its way`
    : `${color} is making way for ${ticketText}`;
  return `${task}: ${move ?? 'looking for room'}`;
}

/** What the search makes the cell do, or null if nothing. `entities` is null if the cell is empty. */
export function explainSearch(
  search: RoomSearch | null,
  entities: Entities | null,
  names: NameResolver,
): string | null {
  if (search === null) return null;
  const ticketText = describeTicket(search.ticket, names);
  if (entities === null) return isMakingWay(search) ? `kept clear for those making way for ${ticketText}` : null;
  // "Here" comes first so that the color's name is not capitalized.
  if (isMakingWay(search)) return `here ${explainMakingWay(search, entities, names)}`;
  if (search.closeUpFor === null) return null;
  return `closing up to take in ${names.neighbor(search.closeUpFor)}'s entities, which make way for ${ticketText}`;
}

/** Why entities with the ticket `own` stand still while a way is cleared for the ticket `held`. */
export function explainHold(held: Ticket, own: Ticket | null, names: NameResolver): string {
  return `holding back while others make way for ${isSame(held, own) ? 'it' : describeTicket(held, names)}`;
}
