import type { CellId } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import type { ZodType } from 'zod';
import type { Cargo } from './cargo.ts';
import type { Cell, Color, Port } from './cell.ts';

export interface CellState<Control = unknown> {
  readonly cargo: Cargo;
  /** The variables that a crash forgets. The protocol recovers from any values of them. */
  readonly control: Control;
}

/**
 * What a cell shows one neighbor between rounds: for each kind of message, a body or null. A note stays in force until
 * it is replaced, so only changes travel.
 */
export type Notes = Readonly<Record<string, unknown>>;

/** The neighbors' notes by port; null for a neighbor that is down. */
export type NeighborNotes<Published = Notes> = readonly (Published | null)[];

export interface Clock {
  readonly round: number;
  /** Sources place nothing during a drain. */
  readonly draining: boolean;
}

export interface StepMessage<Body = unknown> {
  readonly port: Port;
  readonly body: Body;
}

/** One step of a round: send these letters, and go on when one has come from each port expected. */
export interface Exchange {
  readonly step: string;
  readonly send: readonly StepMessage[];
  readonly expect: readonly Port[];
}

/** A computation that pauses at exchanges. It is resumed with the letters expected, in the order expected. */
export type Steps<Result> = Generator<Exchange, Result, readonly StepMessage[]>;

/** One step of a round. A step with nobody on the other end costs nothing. */
export function* exchange<Body>(
  step: string,
  send: readonly StepMessage<Body>[],
  expect: readonly Port[],
): Steps<readonly StepMessage<Body>[]> {
  if (send.length === 0 && expect.length === 0) return [];
  return (yield { step, send, expect }) as readonly StepMessage<Body>[];
}

export interface RoundResult<Control = unknown> {
  readonly state: CellState<Control>;
  /** The ids of the entities that reached their target here. */
  readonly delivered: readonly string[];
}

/** A cell's state as a person reads it. */
export interface Inspection {
  /** Under the paper's names, with cells and colors named. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** One sentence on what the cell did with its entities in its latest round, and why. */
  readonly reason: string;
  /** The colors whose way leads over this cell, and the neighbor that each goes on to. */
  readonly paths: readonly { readonly color: Color; readonly next: CellId | null }[];
  readonly shared: boolean;
  /** The color that has the right of way here. */
  readonly holder: Color | null;
  /** The neighbor that this cell let move toward it. */
  readonly signal: CellId | null;
}

export interface Names {
  readonly colors: readonly string[];
  readonly cell: (id: CellId) => string;
}

/**
 * A way to run the cells. Every member is a pure function.
 *
 * Two obligations let quiet cells sleep. A cell with no entities and nothing to place, whose round changed nothing,
 * must change nothing in later rounds either, until it hears something new. And letters pass only between a cell whose
 * notes ask and the neighbor that they ask.
 */
export interface Policy<Control = unknown, Published extends Notes = Notes> {
  /** The kinds of note, which are exchanged first. */
  readonly noteKinds: Readonly<Record<string, ZodType>>;
  /** The kinds of letter, in the order of their steps. */
  readonly steps: Readonly<Record<string, ZodType>>;
  /** The control variables of a cell whose first round is `round`. */
  fresh(cell: Cell, round: number): Control;
  /** Arbitrary control variables. */
  scramble(cell: Cell, round: number, random: Random): Control;
  /** `shown` is what the neighbor has now. Returning it, if it is still true, spares making and comparing a copy. */
  notes(cell: Cell, state: CellState<Control>, port: Port, published?: Published): Published;
  /** Whether the cell showing these notes will exchange letters with their reader in the coming round. */
  hasRequest(notes: Published): boolean;
  round(
    cell: Cell,
    state: CellState<Control>,
    neighborNotes: NeighborNotes<Published>,
    clock: Clock,
  ): Steps<RoundResult<Control>>;
  inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection;
  /** A note or a letter in a few words, for a trace. The body has been checked against its kind. */
  describe(kind: string, body: unknown, names: Names): string;
  /** The body with cell ids replaced by names, for a trace. Without this method, bodies are shown as they were sent. */
  withCellNames?(kind: string, body: unknown, names: Names): unknown;
  /** What to tell a user when two colors meet head on. A policy that clears such a deadlock by itself has none. */
  readonly deadlockAdvice?: string;
}
