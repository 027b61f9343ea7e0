/** Which entities a cell refuses because it is reserved for a ticket, or kept clear to make way for one. */
import { type Refusal, waitFor } from '../crossing/messages.ts';
import { isOlder, isSame, type Ticket } from '../ticket.ts';
import { isMakingWay, type RoomSearch } from './search.ts';

/**
 * `claim` is the oldest ticket that reserves the cell. `priority` is the ticket that the entities go by, if they have one,
 * and `isPushed` says that it is not their own but the one that they make way for.
 */
export function reservationRefusal(
  claim: Ticket | null,
  search: RoomSearch | null,
  priority: Ticket | null,
  isPushed: boolean,
): Refusal | null {
  if (claim && isOlder(claim, priority)) return waitFor('claim', claim);
  if (search === null) return null;
  // Even the entities that the search is for must stay off the cells that are being cleared for them.
  const entersTooEarly = !isPushed && isMakingWay(search) && isSame(search.ticket, priority);
  return entersTooEarly || isOlder(search.ticket, priority) ? waitFor('clearing', search.ticket) : null;
}
