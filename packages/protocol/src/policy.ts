/** The interface between a traffic policy and the code that runs it: the cell actor or the simulator. */
import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import type { ZodType } from 'zod';
import type { Cargo } from './cargo.ts';
import type { Cell, Color, Port } from './cell.ts';
import type { Layer } from './layers.ts';
import type { ScenarioOutline } from './slow-traffic.ts';

export interface CellState<Control = unknown> {
  readonly cargo: Cargo;
  /** The control variables. They are lost in a crash, and the protocol must recover from arbitrary values. */
  readonly control: Control;
}

/**
 * The state that a cell publishes to one neighbor between rounds: a body or null for each kind of note. A note stays in
 * force until it is replaced, so only changes are sent.
 */
export type Notes = Readonly<Record<string, unknown>>;

/** The notes that the neighbors have published to a cell, by port. The entry is null if the neighbor is down. */
export type NeighborNotes<Published = Notes> = readonly (Published | null)[];

export interface Clock {
  readonly round: number;
  /** Sources place nothing during a drain. */
  readonly draining: boolean;
}

/** A message that neighbors exchange within a round. Unlike a note, it applies to that round only. */
export interface StepMessage<Body = unknown> {
  /** The receiver's port in a message to send, and the sender's port in a received one. */
  readonly port: Port;
  readonly body: Body;
}

/** One step of a round: send the messages in `send`, then wait for one message from each port in `expect`. */
export interface Exchange {
  readonly step: string;
  readonly send: readonly StepMessage[];
  readonly expect: readonly Port[];
}

/**
 * A computation that pauses at each exchange. The caller must resume it with exactly the expected messages, in the
 * order of `expect`.
 */
export type Steps<Result> = Generator<Exchange, Result, readonly StepMessage[]>;

/** Performs one step and returns the messages received. It does not pause if there is nothing to send or receive. */
export function* exchange<Body>(
  step: string,
  send: readonly StepMessage<Body>[],
  expect: readonly Port[],
): Steps<readonly StepMessage<Body>[]> {
  if (send.length === 0 && expect.length === 0) return [];
  const received = yield { step, send, expect };
  assert(received.length === expect.length, 'a step receives one message for each expected port');
  for (let index = 0; index < expect.length; index++) {
    assert(received[index]?.port === expect[index], 'step messages come from the expected ports, in order');
  }
  return received as readonly StepMessage<Body>[];
}

export interface RoundResult<Control = unknown> {
  readonly state: CellState<Control>;
  /** The ids of the entities that reached their target here. */
  readonly delivered: readonly string[];
}

/** A cell's state in a form that people can read. */
export interface Inspection {
  /** The cell's variables under the paper's names. Cells and colors appear by name. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** A sentence or two on what the cell did in its latest round, and why. */
  readonly reason: string;
  /** The colors whose path crosses this cell, each with the next cell on that path. */
  readonly paths: readonly { readonly color: Color; readonly next: CellId | null }[];
  /** Whether several colors compete for this cell. */
  readonly shared: boolean;
  /** The color that a shared cell belongs to for now. */
  readonly holder: Color | null;
  /** The neighbor that this cell allowed to move toward it in the latest round. */
  readonly signal: CellId | null;

  // A policy reports each of the remaining fields always or never. The viewer leaves out those that it never reports.

  /** The neighbor that the cell's entities wait for. */
  readonly waitsFor?: CellId | null;
  /** The neighbor that they leave their route for, to let others pass. */
  readonly stepsAsideTo?: CellId | null;
  /** The colors whose source on this cell holds back an entity that is due. `reason` says why. */
  readonly holdsBack?: readonly Color[];
  /** Set if routes avoid other colors. Otherwise a route that is not the shortest is only out of date. */
  readonly avoidsOtherColors?: true;
}

/** The names of a scenario's colors and cells. */
export interface Names {
  readonly colors: readonly string[];
  readonly cell: (id: CellId) => string;
}

/** Identifies a policy's rules. Their results never change, so that old runs can be replayed. */
export interface PolicyRevision {
  readonly name: string;
  /** Counts the releases of these rules. For a user's policy, of the rules by which its decisions are carried out. */
  readonly revision: number;
  /** Only for a user's policy: the hash of its source. */
  readonly hash?: string;
}

/**
 * A traffic-control algorithm, as one cell runs it. Every method is a pure function.
 *
 * Idle cells sleep (see wake.ts). For that to be safe, a policy must meet two obligations:
 *
 * 1. If a cell has no entities and nothing to place, and a round left its state unchanged, then later rounds must also
 *    leave it unchanged until a neighbor's notes change, a neighbor sends it a step message, or round `wakeAt` comes.
 * 2. Two cells exchange step messages only if the notes of one to the other contain a request (see `hasRequest`).
 *
 * It must also let no entity onto a cell that is `closed`, and tell the neighbors so (see closed.ts).
 */
export interface Policy<Control = unknown, Published extends Notes = Notes> extends PolicyRevision {
  /** The schema of each kind of note, of which there is at least one. Notes are exchanged at the start of a round, before any step. */
  readonly noteKinds: Readonly<Record<string, ZodType>>;
  /** The schema of each kind of step message, in the order in which the steps run. */
  readonly steps: Readonly<Record<string, ZodType>>;
  /** The initial control variables of a cell whose first round is `round`. */
  initialControl(cell: Cell, round: number): Control;
  /** Random control variables, for testing that the policy stabilizes from any state. */
  scramble(cell: Cell, round: number, random: Random): Control;
  /**
   * The notes to publish to the neighbor at the port. `published` is what that neighbor currently has. If it is still
   * up to date the policy may return it, which avoids building and comparing a copy.
   */
  notes(cell: Cell, state: CellState<Control>, port: Port, published?: Published): Published;
  /** Whether the publisher of these notes will exchange step messages with their receiver in the next round. */
  hasRequest(notes: Published): boolean;
  /** The round in which a cell in this state must run even if nothing else wakes it, if there is one. */
  wakeAt?(control: Control): number | undefined;
  /** Runs one round of one cell. `neighborNotes` must have one entry for each port. */
  round(
    cell: Cell,
    state: CellState<Control>,
    neighborNotes: NeighborNotes<Published>,
    clock: Clock,
  ): Steps<RoundResult<Control>>;
  inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection;
  /** What the viewer can draw on the floor. */
  readonly layers: readonly Layer<Control>[];
  /** A short description of a note or step message, for traces. The body must match the schema of its kind. */
  describe(kind: string, body: unknown, names: Names): string;
  /** The body as a trace shows it, such as with names for cell ids. Without this method, bodies are shown as they were sent. */
  displayBody?(kind: string, body: unknown, names: Names): unknown;
  /**
   * Whether entities leave their route to let others pass. If not, they follow a shortest one, and a deadlock lasts. Null
   * if that is unknown.
   */
  readonly makesWay: boolean | null;
  /** One line of advice for the user if the scenario would be slow under this policy, or null. No cell calls this. */
  slowTrafficAdvice?(outline: ScenarioOutline): string | null;
}
