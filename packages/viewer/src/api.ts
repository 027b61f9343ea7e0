/** What the server and the page say to each other. Cells and colors are indexes into the plan's lists. */

export interface Status {
  /** Changes with the scenario; null until there is one. */
  readonly run: string | null;
  /** `waiting` for a grid to appear, `live`, `unreachable` while its server is away, or `recorded`. */
  readonly grid: 'waiting' | 'live' | 'unreachable' | 'recorded';
  /** The latest round that can be shown. */
  readonly round: number;
  /** The past is still being read. */
  readonly loading: boolean;
  /** How long ago the latest round came. */
  readonly quietMs: number;
  /** Something wrong with the history, that the user must know of. */
  readonly warning: string | null;
}

export type Spot = readonly [x: number, y: number];

export interface PlanCell {
  readonly name: string;
  readonly center: Spot;
  readonly shape: number;
  readonly neighbors: readonly number[];
}

export interface PlanColor {
  readonly name: string;
  readonly sources: readonly number[];
  readonly targets: readonly number[];
}

export interface KindHelp {
  readonly meaning: string;
  readonly fields: Readonly<Record<string, string>>;
}

/** All that stays the same through a run. */
export interface Plan {
  readonly run: string;
  readonly policy: string;
  readonly radius: number;
  readonly speed: number;
  /** Polygons around their centroids. */
  readonly shapes: readonly (readonly Spot[])[];
  readonly cells: readonly PlanCell[];
  readonly colors: readonly PlanColor[];
  readonly kinds: Readonly<Record<string, KindHelp>>;
}

export type SceneEntity = readonly [id: string, color: number, cell: number, x: number, y: number];

/** The floor after one round. */
export interface Scene {
  readonly round: number;
  readonly entities: readonly SceneEntity[];
  readonly down: readonly number[];
  readonly routes: readonly (readonly [cell: number, color: number, next: number])[];
  readonly shared: readonly (readonly [cell: number, holder: number | null])[];
  /** A cell, and the neighbor that it let move toward it. */
  readonly signals: readonly (readonly [cell: number, neighbor: number])[];
  /** By color, in all rounds so far. */
  readonly delivered: readonly number[];
}

export interface CellDetail {
  readonly cell: number;
  readonly round: number;
  readonly down: boolean;
  /** The protocol's own account of its decision. */
  readonly reason: string;
  /** What can be seen elsewhere on the floor that bears on it. */
  readonly context: string | null;
  readonly variables: Readonly<Record<string, unknown>>;
  readonly entities: readonly string[];
  readonly color: number | null;
}

export interface Journey {
  readonly id: string;
  readonly color: number;
  /** Each cell that it has been on, with the round it came. After a delivery, the last is the target. */
  readonly stops: readonly { readonly cell: number; readonly round: number }[];
  readonly delivered: boolean;
}

export interface FaultMark {
  readonly round: number;
  readonly type: 'fail' | 'recover' | 'scramble';
  /** The first few. In a long run one mark stands for the faults of several rounds. */
  readonly cells: readonly number[];
  readonly count: number;
}

export interface Throughput {
  /** Rising from 0 to the latest. */
  readonly rounds: readonly number[];
  /** By color, the deliveries up to each of the rounds. */
  readonly delivered: readonly (readonly number[])[];
  readonly faults: readonly FaultMark[];
}

export interface Arrow {
  readonly kind: string;
  /** A cell, or -1 for the coordinator. */
  readonly from: number;
  readonly to: number;
  readonly text: string;
  readonly body: unknown;
}

export interface Try {
  readonly round: number;
  readonly attempt: number;
  /** Another try of the same round came after it. */
  readonly abandoned: boolean;
  readonly arrows: readonly Arrow[];
}

/** The messages to and from one cell, around one round. */
export interface Conversation {
  readonly cell: number;
  readonly round: number;
  readonly recorded: boolean;
  readonly tries: readonly Try[];
  readonly gaps: readonly string[];
}

export type CellCommand = 'kill' | 'revive';

export interface CommandResult {
  /** `manual` where no launcher can start a process. */
  readonly outcome: 'done' | 'needless' | 'manual';
  /** What starts the cell again, if the page cannot. */
  readonly command: string | null;
}
