/** The types of a policy of your own. docs/own-policy.md describes how the runtime carries out its decisions. */

/** A built-in policy, or the name that the scenario's own policy exports. */
export type PolicyName = 'paper' | 'platoon' | 'weave' | (string & {});

/** What a cell knows of itself. */
export interface PolicyCell {
  readonly name: string;
  /** The names of all colors, in the scenario's order. */
  readonly colors: string[];
  /** The colors that start on this cell. */
  readonly sources: string[];
  /** The colors that are delivered on this cell. */
  readonly targets: string[];
  /** The number of cells on the floor. Every route has fewer hops than this. */
  readonly cellCount: number;
  /** How far its entities move in a round. It differs between cells if the scenario has `zones`. */
  readonly speed: number;
  /** The `priority` of each of `colors`. */
  readonly priorities: number[];
}

export interface Neighbor<Note = unknown> {
  readonly name: string;
  /** The note that it returned in the round before. Null if it is down, is closed for service, has none, or may not be entered from here. */
  readonly note: Readonly<Note> | null;
  /** Present if entities cross the shared side only `out` of this cell, only `in` to it, or not at all. */
  readonly way?: 'out' | 'in' | 'wall';
  /** The note of a neighbor that may not be entered from here. */
  readonly hiddenNote?: Readonly<Note> | null;
}

/** Everything that a cell knows in one round. The lists are copies, which may be sorted or changed. */
export interface CellView<Note = unknown, State = unknown> {
  readonly cell: PolicyCell;
  /** The color of the entities on the cell, or null if it is empty. */
  readonly color: string | null;
  /** Positions are from the cell's centroid. */
  readonly entities: { readonly id: string; readonly x: number; readonly y: number }[];
  /** The colors whose source here has an entity to place. The one that was placed last comes last. */
  readonly due: string[];
  readonly neighbors: Neighbor<Note>[];
  /** What this cell returned as `state` in the round before. Undefined after a start or a crash. */
  readonly state: State | undefined;
  readonly round: number;
}

/** What a cell shows on the policy's own layer in the viewer. */
export interface LayerMark {
  /** Its first 12 characters are shown. */
  readonly text?: string | number | null | undefined;
  /** How strongly to shade the cell, as a share of the highest value on the floor. */
  readonly shade?: number | null | undefined;
  /** The name of the color whose hue the mark has. */
  readonly color?: string | null | undefined;
  /** Singles the cell out. */
  readonly ring?: boolean | null | undefined;
  /** The names of the neighbors to point to. */
  readonly arrows?: readonly (string | null | undefined)[] | null | undefined;
}

/** What a cell does in one round. `note` and `state` must be plain data. */
export interface Decision<Note = unknown, State = unknown> {
  /** For the neighbors to read in the next round. */
  readonly note?: Note | null | undefined;
  /** For this cell to read in the next round. */
  readonly state?: State | undefined;
  /** The name of the neighbor to move toward. */
  readonly move?: string | null | undefined;
  /** The names of the neighbors whose entities it will take, best first. Without it: all, in turn. */
  readonly admit?: readonly string[] | null | undefined;
  /** The color to place. */
  readonly place?: string | null | undefined;
  /** One sentence for the viewer. */
  readonly reason?: string | null | undefined;
  /** What to draw on this cell in the viewer. */
  readonly layer?: LayerMark | null | undefined;
  /** A round in which to be called even if nothing has changed. An empty cell otherwise sleeps until something does. */
  readonly wakeAt?: number | null | undefined;
}

/** The default export of a policy's file. */
export interface Policy<Note = unknown, State = unknown> {
  readonly name: string;
  /** Must depend on nothing but its argument: no clock, no random number, and no variable outside it. */
  decide(view: CellView<Note, State>): Decision<Note, State>;
}
