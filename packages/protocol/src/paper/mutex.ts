/**
 * The mutex: what the root of a group decides each time a quiet snapshot comes back.
 *
 *     free ──▶ open ──▶ closed ──▶ free
 *       └────────────────▲  (a color that is already inside)
 *
 * Each arrow is a whole wave. The lock passes from one color to another only through `free`, so no two cells of a
 * settled group ever believe in different holders.
 */
import type { Color } from '../cell.ts';
import type { Findings, Order } from './messages.ts';

export const UNSETTLED: Order = { holder: null, open: false, contested: false, turn: 0, last: 0, basis: 0, lcs: [] };

export function released(order: Order): Order {
  return { ...order, holder: null, open: false, contested: false };
}

/** The first of the colors after `last`, going round. */
function nextAfter(last: Color, colors: readonly Color[]): Color | undefined {
  return colors.find((color) => color > last) ?? colors[0];
}

function opened(order: Order, holder: Color, { waiting }: Findings, round: number): Order {
  return {
    ...order,
    holder,
    open: true,
    contested: waiting.some((color) => color !== holder),
    turn: round,
    last: holder,
  };
}

function grant(order: Order, findings: Findings, round: number): Order {
  const { inside, onShared, blocked, waiting } = findings;
  // After a crash or a merge, whoever is inside must leave before anyone enters; from the shared cells first.
  const leaving = onShared.length > 0 ? onShared : inside;
  const free = leaving.filter((color) => !blocked.includes(color));
  const first = nextAfter(order.last, free.length > 0 ? free : leaving);
  if (first !== undefined) return { ...order, holder: first, open: false, contested: false, last: first };

  const holder = nextAfter(order.last, waiting);
  return holder === undefined ? order : opened(order, holder, findings, round);
}

export function decide(order: Order, findings: Findings, batch: number, round: number): Order {
  const { holder } = order;
  if (holder === null) return grant(order, findings, round);

  const isRival = (color: Color): boolean => color !== holder;
  const intruded = findings.inside.some(isRival);
  const contested = findings.waiting.some(isRival);
  if (order.open) {
    const done = findings.admitted >= batch || !findings.waiting.includes(holder);
    return { ...order, open: !(intruded || (contested && done)), contested };
  }
  if (!findings.inside.includes(holder)) return released(order);
  // Only a crash leaves two colors inside. If the holder has run into one, that one may be able to get clear.
  if (intruded) return findings.blocked.includes(holder) ? released(order) : order;
  return contested ? order : opened(order, holder, findings, round);
}

/** Whether the order waits for something to be over, which only a new wave can show. */
export function needsWatching({ holder, open, contested }: Order): boolean {
  return holder !== null && (contested || !open);
}
