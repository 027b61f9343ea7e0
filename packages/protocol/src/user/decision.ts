/** What a user's `decide` is given, and what it returns. The API's types describe each field for users. */
import type { Way } from '@cellflow/geometry';
import type { Entity } from '../cargo.ts';

export interface NeighborView {
  readonly name: string;
  readonly note: unknown;
  readonly way?: Way;
  readonly hiddenNote?: unknown;
}

export interface CellView {
  readonly cell: {
    readonly name: string;
    readonly colors: readonly string[];
    readonly sources: readonly string[];
    readonly targets: readonly string[];
    readonly cellCount: number;
    readonly speed: number;
    readonly priorities: readonly number[];
  };
  readonly color: string | null;
  readonly entities: readonly Entity[];
  readonly due: readonly string[];
  readonly neighbors: readonly NeighborView[];
  readonly state: unknown;
  readonly round: number;
}

/** What a cell shows on the policy's own layer. It is a `LayerMark`, with colors and neighbors by name. */
export interface OwnMark {
  readonly text?: string;
  readonly shade?: number;
  readonly color?: string;
  readonly ring?: boolean;
  readonly arrows: readonly string[];
}

/** A decision that has been checked: it names only neighbors and colors, and its data is plain and shared with nothing. */
export interface Decision {
  readonly note: unknown;
  readonly state: unknown;
  readonly move: string | null;
  readonly admit: readonly string[] | null;
  readonly place: string | null;
  readonly reason: string | null;
  readonly layer?: OwnMark;
  readonly wakeAt: number | null;
}

export type Decide = (view: CellView) => Decision;
