/** Layers show a policy's variables on the floor. The policy says what each cell shows, and the viewer only draws it. */
import type { CellId } from '@cellflow/geometry';
import type { Cell, Color, Port } from './cell.ts';
import { idAt } from './display-names.ts';
import type { CellState } from './policy.ts';
import type { Routes } from './route.ts';
import type { Ticket } from './ticket.ts';

/** An arrow across the side that the cell shares with a neighbor. */
export interface LayerArrow {
  readonly neighbor: CellId;
  /** Set if it points from the neighbor to the cell. */
  readonly inward?: boolean;
  readonly color?: Color;
  readonly text?: string;
}

/** What a layer shows on one cell. */
export interface LayerMark {
  /** A few characters, such as a number. */
  readonly text?: string;
  /** How strongly to shade the cell, as a share of the highest value on the floor. */
  readonly shade?: number;
  /** The color whose hue the mark has. Without it, the hue is neutral. */
  readonly color?: Color;
  /** Singles the cell out. */
  readonly ring?: boolean;
  readonly arrows?: readonly LayerArrow[];
}

export interface Layer<Control = unknown> {
  /** Unique within the policy. It appears in links. */
  readonly name: string;
  readonly title: string;
  /** How to read the marks, in a sentence or two. */
  readonly meaning: string;
  /** Set if the layer shows one color at a time. */
  readonly byColor?: boolean;
  /** Null if the cell shows nothing. */
  markOf(cell: Cell, state: CellState<Control>, color: Color): LayerMark | null;
}

/** A list with the one arrow at the port, or an empty list if there is no port. */
export function arrowAt(cell: Cell, port: Port | null, style?: Omit<LayerArrow, 'neighbor'>): LayerArrow[] {
  const neighbor = idAt(cell, port);
  return neighbor === null ? [] : [{ neighbor, ...style }];
}

export const ticketMark = ({ round, color }: Ticket): LayerMark => ({ text: String(round), shade: 1, color });

export function distanceLayer<Control>(routesOf: (control: Control) => Pick<Routes, 'dist' | 'next'>): Layer<Control> {
  return {
    name: 'dist',
    title: 'Distances',
    meaning: 'The number is dist, the hops to the target, and the arrow is next. A change spreads one cell per round.',
    byColor: true,
    markOf(cell, { control }, color) {
      const { dist, next } = routesOf(control);
      const hops = dist[color] ?? null;
      if (hops === null) return { text: '∞' };
      return { text: String(hops), shade: hops, color, arrows: arrowAt(cell, next[color] ?? null, { color }) };
    },
  };
}
