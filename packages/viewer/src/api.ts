/**
 * What the page asks of a run, over HTTP or from a worker. Cells and colors are indexes into the lists of the
 * `FloorPlan`.
 */
import type { LayerArrow, LayerMark } from '@cellflow/protocol';

export type { LayerArrow, LayerMark };

/** Something that keeps the grid, or some of its traffic, from working until a person acts. */
export interface Problem {
  readonly kind: string;
  readonly cells: readonly number[];
  readonly message: string;
  readonly remedy: string;
  readonly actions?: readonly Command[];
}

/** What the coordinator of a live grid last said. */
export interface GridSettings {
  readonly policy: string;
  readonly paused: boolean;
  readonly periodMs: number;
  readonly down: number;
}

export interface Status {
  /** The run id, which is derived from the scenario. Null until the scenario is known. */
  readonly run: string | null;
  /**
   * `waiting` until a grid appears, `unreachable` while its NATS server is down, `recorded` if none is running, and
   * `simulated` in the playground.
   */
  readonly grid: 'waiting' | 'live' | 'unreachable' | 'recorded' | 'simulated';
  /** The earliest round that can be shown. It is above 0 only in an exported piece of a run. */
  readonly first: number;
  /** The latest round that can be shown. */
  readonly round: number;
  /** The latest round that has been replayed. Later ones have a floor, but no marks or explanations yet. */
  readonly replayed: number;
  /** True while earlier rounds are still being loaded. */
  readonly loading: boolean;
  /** The time since the latest round arrived. Rounds that were read from the past do not count. */
  readonly quietMs: number;
  /** A problem with the history, which the page shows in a banner. */
  readonly warning: string | null;
  /** Those of a live grid now, those that a recorded run ended with, or those of the playground's displayed round. */
  readonly problems: readonly Problem[];
  /** Null while no coordinator answers. */
  readonly settings: GridSettings | null;
}

export type Point = readonly [x: number, y: number];

export interface PlanCell {
  readonly name: string;
  readonly center: Point;
  /** An index into the floor plan's `shapes`. */
  readonly shape: number;
  readonly neighbors: readonly number[];
}

export interface PlanColor {
  readonly name: string;
  readonly sources: readonly number[];
  readonly targets: readonly number[];
  readonly priority: number;
  readonly dwell: number;
}

/** The description of one kind of message, and of each of its fields. For a list, those of one entry. */
export interface KindHelp {
  readonly meaning: string;
  readonly fields: Readonly<Record<string, string>>;
}

/** Which of the optional marks and explanations a policy provides. */
export interface PolicyReports {
  readonly waits: boolean;
  readonly stepsAside: boolean;
  readonly heldSources: boolean;
  readonly bends: boolean;
}

export interface LayerHelp {
  readonly name: string;
  readonly title: string;
  readonly meaning: string;
  readonly byColor?: boolean;
  /** `heat` shades cells on a scale of its own, and `moving` draws each arrow as a dot that travels. */
  readonly style?: 'heat' | 'moving';
}

export interface LayerChoice {
  readonly name: string;
  /** Ignored unless the layer is `byColor`. */
  readonly color: number;
}

export interface SceneLayer extends Pick<LayerHelp, 'name' | 'style'> {
  readonly marks: readonly (readonly [cell: number, mark: LayerMark])[];
}

export interface PolicyHelp {
  /** The policy's own layers, followed by those that every policy has. */
  readonly layers: readonly LayerHelp[];
  readonly kinds: Readonly<Record<string, KindHelp>>;
  readonly reports: PolicyReports;
}

/** Everything about a run that does not change from round to round. Its own `PolicyHelp` is for `policy`. */
export interface FloorPlan extends PolicyHelp {
  readonly run: string;
  /** The policy that the run starts under. */
  readonly policy: string;
  /** Those that it can switch to, by name. */
  readonly policies: Readonly<Record<string, PolicyHelp>>;
  readonly radius: number;
  readonly speed: number;
  /** The cells that have a speed of their own. */
  readonly zones: readonly { readonly cells: readonly number[]; readonly speed: number }[];
  /** Nothing moves from the second cell to the first. A wall between two cells is listed both ways. */
  readonly oneWay: readonly (readonly [from: number, to: number])[];
  /** Whether a cell holds one entity at most. */
  readonly singleEntity: boolean;
  /** The distinct cell polygons, with vertices relative to the centroid. */
  readonly shapes: readonly (readonly Point[])[];
  readonly cells: readonly PlanCell[];
  readonly colors: readonly PlanColor[];
}

export type SceneEntity = readonly [id: string, color: number, cell: number, x: number, y: number];

/** The floor after one round. */
export interface Scene {
  readonly round: number;
  /** False if the scene was read from the history ahead of the replay. It then has no routes, marks or layer. */
  readonly replayed: boolean;
  readonly entities: readonly SceneEntity[];
  readonly policy: string;
  readonly down: readonly number[];
  readonly closed: readonly number[];
  readonly routes: readonly (readonly [cell: number, color: number, next: number])[];
  readonly shared: readonly (readonly [cell: number, holder: number | null])[];
  /** Each cell that gave a signal, with the neighbor whose entities may move toward it. */
  readonly signals: readonly (readonly [cell: number, neighbor: number])[];
  /** Each cell whose entities wait, with the neighbor that they wait for. */
  readonly waits: readonly (readonly [cell: number, neighbor: number])[];
  /** Each cell whose entities leave their route to let others pass, with the neighbor that they move to. */
  readonly stepsAside: readonly (readonly [cell: number, neighbor: number])[];
  /** The sources that hold back an entity that is due. */
  readonly heldSources: readonly (readonly [cell: number, color: number])[];
  /** The total deliveries up to this round, by color. */
  readonly delivered: readonly number[];
  /** The layer that was asked for. Null if the policy of this round does not have it. */
  readonly layer?: SceneLayer | null;
}

/** The cell that a cell waits for, the one that this waits for, and so on. */
export interface WaitChain {
  readonly awaited: readonly { readonly cell: number; readonly color: number | null; readonly reason: string }[];
  /** How many cells of a long chain are left out before the last one. */
  readonly omitted: number;
  /** If the waits form a cycle, the cell that the last one waits for. */
  readonly cycleStart: number | null;
}

/** A color's route from a cell, compared with a shortest route that it does not take. */
export interface RouteBend {
  readonly color: number;
  readonly text: string;
  /** The cells of that shortest route. */
  readonly avoided: readonly number[];
}

export interface CellDetail {
  readonly cell: number;
  readonly round: number;
  readonly down: boolean;
  readonly closed: boolean;
  /** The jam that the cell's entities are part of, or wait behind. The policy's `reason` cannot know of it. */
  readonly jam: string | null;
  /** The policy's explanation of what the cell did in this round. */
  readonly reason: string;
  /** An additional sentence from the viewer, such as how many entities are blocking the cell. */
  readonly context: string | null;
  /** Null if the cell waits for no other. */
  readonly waitChain: WaitChain | null;
  /** The color of the cell's entities comes first. */
  readonly bends: readonly RouteBend[];
  readonly variables: Readonly<Record<string, unknown>>;
  readonly entities: readonly string[];
  readonly color: number | null;
}

/** The path of one entity across the floor. */
export interface Journey {
  readonly id: string;
  readonly color: number;
  /** Each cell that the entity entered, with the round. If it has been delivered, the last one is the target. */
  readonly stops: readonly { readonly cell: number; readonly round: number }[];
  readonly delivered: boolean;
  /** The round before which its last cell was cleared, if it was removed. */
  readonly removedIn?: number;
  /** Set if it was on the floor before the first round of an exported piece. */
  readonly cut?: boolean;
}

/** Faults or actions of one type on the throughput chart. In a long run, one mark covers several rounds. */
export interface FaultMark {
  readonly round: number;
  readonly type: 'fail' | 'recover' | 'scramble' | 'close' | 'open' | 'clear' | 'policy' | 'coordinator' | 'nats';
  /** For type `policy`: the latest that was switched to. */
  readonly policy?: string;
  /** The first few of the affected cells. `count` has the total. */
  readonly cells: readonly number[];
  readonly count: number;
}

export interface Throughput {
  /** The sampled rounds, in ascending order up to the latest that is replayed. Those of a piece begin before it. */
  readonly rounds: readonly number[];
  /** For each color, the total deliveries up to each sampled round. */
  readonly delivered: readonly (readonly number[])[];
  /** For each color, the total length of the trips that had ended by each sampled round. */
  readonly tripRounds: readonly (readonly number[])[];
  readonly faults: readonly FaultMark[];
}

/** One message in the sequence diagram. */
export interface Arrow {
  readonly kind: string;
  /** The policy that defines the kind. */
  readonly policy: string;
  /** A cell, or -1 for the coordinator. */
  readonly from: number;
  readonly to: number;
  readonly text: string;
  readonly body: unknown;
}

/** A cell's messages in one attempt of a round. */
export interface AttemptMessages {
  readonly round: number;
  readonly attempt: number;
  /** True if a later attempt of the same round followed. */
  readonly abandoned: boolean;
  readonly arrows: readonly Arrow[];
}

/** The messages to and from one cell, around one round. */
export interface MessageSequence {
  readonly cell: number;
  readonly round: number;
  /** False if the run has no recorded messages at all. The attempts then hold those of the replay. */
  readonly recorded: boolean;
  /** The attempts of those rounds, in order. */
  readonly tries: readonly AttemptMessages[];
  /** Descriptions of any messages that are missing. */
  readonly gaps: readonly string[];
}

/** `kill` or `revive` with cells by name, `revive-all`, or an action of `cellflow control` with its arguments. */
export interface Command {
  readonly action: string;
  readonly arguments: readonly string[];
}

export interface CommandResult {
  /**
   * `needless` if the processes were already in the requested state. `manual` if there is no launcher to start a
   * process, so the user must run `command`.
   */
  readonly outcome: 'done' | 'needless' | 'manual';
  /** The shell command that restarts the cells, if the viewer cannot restart them. */
  readonly command: string | null;
  /** What an action of `cellflow control` has done. */
  readonly text?: string;
}

/** As `last`, asks for the latest round that there is. */
export const LATEST_ROUND = 999_999_999_999;

export interface RunQueries {
  /** The playground simulates ahead of the picture, so it reports the problems of `displayedRound`. */
  status(displayedRound: number): Promise<Status>;
  plan(): Promise<FloorPlan>;
  throughput(): Promise<Throughput>;
  /** At most `maxCount` evenly spaced scenes, which end with round `last` or with the latest. */
  scenes(first: number, last: number, maxCount: number, layer?: LayerChoice): Promise<Scene[]>;
  journey(id: string, round: number): Promise<Journey | null>;
  cell(cell: number, round: number): Promise<CellDetail>;
  messages(cell: number, round: number): Promise<MessageSequence>;
}
