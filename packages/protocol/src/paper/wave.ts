/**
 * Numbered waves on a spanning tree: propagation of information with feedback.
 *
 * The root numbers a wave with the round in which it starts, and sends an order down with it. A cell echoes once all its
 * neighbors in the graph have the wave and all its children have echoed. An echo speaks of everything that happened
 * since the round that numbers the wave, so the echoes together cover that one instant at every cell: a consistent
 * snapshot, however the entities move while it is gathered. It is `quiet`, and to be trusted, if nothing disturbed
 * the graph meanwhile.
 *
 * Every variable is copied from the parent or recomputed from the children in each round, so garbage washes out.
 */
import type { CellId } from '@cellflow/geometry';
import type { Port } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import { growTree, isRoot, NO_TREE, type Tree, type TreeNote } from './tree.ts';

/** What travels down. */
export interface Broadcast<Order> {
  readonly number: number;
  /** The number of the latest wave that came back quiet. */
  readonly confirmed: number;
  readonly order: Order;
}

/** What travels up. */
export interface Echo<Findings> {
  readonly number: number;
  readonly quiet: boolean;
  /** Some cell below waits for a later wave to be confirmed. */
  readonly again: boolean;
  readonly findings: Findings;
}

export interface Wave<Order, Findings> {
  readonly tree: Tree;
  readonly children: readonly Port[];
  readonly disturbedAt: number;
  readonly broadcast: Broadcast<Order>;
  /** Null until the wave has come back to this cell. */
  readonly echo: Echo<Findings> | null;
}

export type WaveNote<Order> = TreeNote & Broadcast<Order>;

export function noWave<Order>(order: Order): Wave<Order, never> {
  return { tree: NO_TREE, children: [], disturbedAt: 0, broadcast: { number: 0, confirmed: 0, order }, echo: null };
}

export interface Downward<Order> {
  readonly round: number;
  readonly candidate: CellId | null;
  /** By port; null where the graph has no edge. */
  readonly notes: NeighborNotes<WaveNote<Order>>;
  /** Something changed here that makes the wave under way worthless. */
  readonly disturbed: boolean;
  /** The order that a new root begins with. */
  readonly firstOrder: Order;
}

/** Repairs the tree, and takes the parent's wave. */
export function propagate<Order, Findings>(
  wave: Wave<Order, Findings>,
  { round, candidate, notes, disturbed, firstOrder }: Downward<Order>,
): Wave<Order, Findings> {
  const tree = reuseIfEqual(wave.tree, growTree(wave.tree, candidate, notes));
  const children = reuseIfEqual(
    wave.children,
    [...notes.keys()].filter((port) => notes[port]?.child),
  );
  const reshaped = tree !== wave.tree || children !== wave.children;
  const disturbedAt = disturbed || reshaped ? round : Math.min(wave.disturbedAt, round);

  let { broadcast } = wave;
  const above = tree.parent === null || tree.stale ? null : notes[tree.parent];
  if (above) {
    broadcast = reuseIfEqual(broadcast, { number: above.number, confirmed: above.confirmed, order: above.order });
  } else if (isRoot(tree) && (tree !== wave.tree || broadcast.number >= round || broadcast.confirmed >= round)) {
    broadcast = { number: round, confirmed: 0, order: firstOrder };
  } else if (tree.root === null) {
    broadcast = reuseIfEqual(broadcast, noWave(firstOrder).broadcast);
  }
  return { tree, children, disturbedAt, broadcast, echo: wave.echo };
}

export interface Upward<Order, Findings> {
  /** The ports at which the graph has an edge. */
  readonly links: readonly Port[];
  readonly notes: NeighborNotes<WaveNote<Order>>;
  readonly echoes: NeighborNotes<Echo<Findings>>;
  readonly again: boolean;
  /** This cell's findings, merged with its children's. */
  readonly gather: (below: readonly Findings[]) => Findings;
}

/** Echoes the wave, if it has been everywhere below. */
export function feedBack<Order, Findings>(
  wave: Wave<Order, Findings>,
  { links, notes, echoes, again, gather }: Upward<Order, Findings>,
): Wave<Order, Findings> {
  const { tree, children } = wave;
  const { number } = wave.broadcast;
  const agrees = (note?: WaveNote<Order> | null): boolean =>
    note?.root === tree.root && note.number === number && !note.stale;
  const complete =
    tree.root !== null &&
    !tree.stale &&
    links.every((port) => agrees(notes[port])) &&
    children.every((port) => echoes[port]?.number === number);
  if (!complete) return wave.echo === null ? wave : { ...wave, echo: null };

  const below = children.flatMap((port) => echoes[port] ?? []);
  const echo = {
    number,
    quiet: wave.disturbedAt < number && below.every(({ quiet }) => quiet),
    again: again || below.some((child) => child.again),
    findings: gather(below.map(({ findings }) => findings)),
  };
  return { ...wave, echo: reuseIfEqual(wave.echo, echo) };
}

/** The root starts its next wave. */
export function launch<Order, Findings>(
  wave: Wave<Order, Findings>,
  round: number,
  order: Order,
): Wave<Order, Findings> {
  const confirmed = wave.echo?.quiet ? wave.echo.number : wave.broadcast.confirmed;
  return { ...wave, broadcast: { number: round, confirmed, order }, echo: null };
}

export function waveNote<Order>({ tree, broadcast }: Wave<Order, unknown>, port: Port): WaveNote<Order> {
  const { root, depth, stale, parent } = tree;
  const { number, confirmed, order } = broadcast;
  return { root, depth, stale, child: parent === port, number, confirmed, order };
}

export function echoNote<Findings>({ tree, echo }: Wave<unknown, Findings>, port: Port): Echo<Findings> | null {
  return tree.parent === port ? echo : null;
}
