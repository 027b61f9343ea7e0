/** What the viewer can draw of policy `weave`. */
import { arrowAt, distanceLayer, type Layer, ticketMark } from '../layers.ts';
import type { Control } from './control.ts';
import { nextOf } from './routes.ts';
import { HOP_COST } from './tolls.ts';

export const layers: readonly Layer<Control>[] = [
  distanceLayer(({ routes }) => ({ dist: routes.published.dist, next: routes.next })),
  {
    name: 'tolls',
    title: 'Tolls',
    meaning: `The number is the cost to the target, at ${HOP_COST} for a hop (more in a slow zone) plus its toll. An arrow is a toll of ${HOP_COST} or more. The higher a cell's tolls, the stronger its shade.`,
    byColor: true,
    markOf(cell, { control: { routes } }, color) {
      const tolls = routes.tolls[color] ?? [];
      const arrows = tolls.flatMap((toll, port) => (toll < HOP_COST ? [] : arrowAt(cell, port, { text: `+${toll}` })));
      return { text: String(routes.published.cost[color] ?? '∞'), shade: Math.max(0, ...tolls), color, arrows };
    },
  },
  {
    name: 'ranks',
    title: 'Ranks',
    meaning:
      "The round of the ticket that a cell's entities hold, and the neighbor that they want. A ring marks those whose way is being cleared.",
    markOf(cell, { control: { occupants } }) {
      if (!occupants) return null;
      const { ticket, reach } = occupants.rank;
      const arrows = arrowAt(cell, occupants.course?.want ?? null, { color: ticket.color });
      return { ...ticketMark(ticket), ring: reach > 0, arrows };
    },
  },
  {
    name: 'claims',
    title: 'Claims',
    meaning:
      'Each arrow is a claim on a two-way stretch, and the number is the round of its turn. A ring marks a cell that is being cleared for a ticket.',
    markOf(cell, { control: { routes, news, clearance } }) {
      const ticket = clearance?.ticket ?? news.claims[0]?.turn;
      const arrows = news.claims.flatMap(({ turn: { color } }) => arrowAt(cell, nextOf(routes, color), { color }));
      return ticket ? { ...ticketMark(ticket), ring: clearance !== null, arrows } : null;
    },
  },
];
