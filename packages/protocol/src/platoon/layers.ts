/** What the viewer can draw of policy `platoon`. */
import { arrowAt, distanceLayer, type Layer, ticketMark } from '../layers.ts';
import type { Control } from './control.ts';

export const layers: readonly Layer<Control>[] = [
  distanceLayer(({ routes }) => routes),
  {
    name: 'claims',
    title: 'Claims',
    meaning: 'Each claim is an arrow. A cell has the hue and the round of the oldest ticket that claims it.',
    markOf(cell, { control: { claims } }) {
      const [oldest] = claims;
      if (!oldest) return null;
      const arrows = claims.flatMap(({ ticket: { color }, next }) => arrowAt(cell, next, { color }));
      return { ...ticketMark(oldest.ticket), arrows };
    },
  },
  {
    name: 'ranks',
    title: 'Ranks',
    meaning:
      "The round of the ticket that a cell's entities hold. The lower one goes first. A ring marks a search for room.",
    markOf: (_, { control: { ticket, search } }) =>
      (ticket ?? search) && { ...(ticket && ticketMark(ticket)), ring: search !== null },
  },
];
