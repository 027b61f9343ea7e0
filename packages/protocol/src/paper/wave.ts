/**
 * Numbered waves on a spanning tree: propagation of information with feedback (PIF). The lock and the startup wait each
 * run their own instance.
 *
 * The root starts a wave, numbers it with the current round, and sends a decision down the tree with it. A cell echoes
 * the wave to its parent once all its neighbors in the graph have received the wave and all its children have echoed.
 * The echo carries an aggregate of what the cell's subtree has observed.
 *
 * Each cell reports everything that it has observed since the round in which the wave started. All reports therefore
 * include that round, and together they form a consistent snapshot even though entities move while it is collected. An
 * echo is `quiet` if no cell in the subtree was disturbed during the wave. Only a quiet echo can be trusted.
 *
 * In every round, each variable is copied from the parent or recomputed from the children, so corrupt values are soon
 * overwritten.
 */
import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Port } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import { isRoot, NO_TREE, type Tree, type TreeNote, updateTree } from './tree.ts';

/** What a wave carries down the tree. The field names are wire keys. */
export interface Broadcast<Decision> {
  /** The round in which the root started the wave. */
  readonly number: number;
  /** The number of the latest wave whose echo reached the root and was quiet. */
  readonly confirmed: number;
  /** The root's decision. */
  readonly order: Decision;
}

/** What an echo carries up the tree. The field names are wire keys. */
export interface Echo<Aggregate> {
  /** The number of the wave that this echo answers. */
  readonly number: number;
  /** No cell in the subtree has been disturbed since the wave began. */
  readonly quiet: boolean;
  /** A cell in the subtree needs another wave, because it is waiting for `confirmed` to advance. */
  readonly again: boolean;
  /** The aggregate of the subtree. */
  readonly findings: Aggregate;
}

/** One cell's state in the wave algorithm. */
export interface Wave<Decision, Aggregate> {
  readonly tree: Tree;
  readonly children: readonly Port[];
  /** The latest round in which `tree` or `children` changed, or the caller reported a disturbance. */
  readonly disturbedAt: number;
  readonly broadcast: Broadcast<Decision>;
  /** Null until this cell can echo the current wave. */
  readonly echo: Echo<Aggregate> | null;
}

export type WaveNote<Decision> = TreeNote & Broadcast<Decision>;

/** The state of a cell that knows no root. */
export function noWave<Decision>(decision: Decision): Wave<Decision, never> {
  const broadcast = { number: 0, confirmed: 0, order: decision };
  return { tree: NO_TREE, children: [], disturbedAt: 0, broadcast, echo: null };
}

export interface PropagateInputs<Decision> {
  readonly round: number;
  /** The cell's own id if it may become the root, and otherwise null. */
  readonly candidate: CellId | null;
  /** The neighbors' notes by port. The entry is null where the graph has no edge. */
  readonly notes: NeighborNotes<WaveNote<Decision>>;
  /** Something changed on this cell that invalidates the wave in progress. */
  readonly disturbed: boolean;
  /** The decision that a new root starts with. */
  readonly initialDecision: Decision;
}

/** The downward half of a round: updates the cell's position in the tree, and copies the parent's broadcast. */
export function propagate<Decision, Aggregate>(
  wave: Wave<Decision, Aggregate>,
  { round, candidate, notes, disturbed, initialDecision }: PropagateInputs<Decision>,
): Wave<Decision, Aggregate> {
  const tree = reuseIfEqual(wave.tree, updateTree(wave.tree, candidate, notes));
  const children = reuseIfEqual(
    wave.children,
    [...notes.keys()].filter((port) => notes[port]?.child),
  );
  const treeChanged = tree !== wave.tree || children !== wave.children;
  // A scramble can leave a round number in the future, so stored rounds are capped at the current one.
  const disturbedAt = disturbed || treeChanged ? round : Math.min(wave.disturbedAt, round);

  let { broadcast } = wave;
  if (tree.parent !== null && !tree.stale) {
    const parent = notes[tree.parent];
    assert(parent, 'a cell that is not stale has a note from its parent');
    broadcast = reuseIfEqual(broadcast, { number: parent.number, confirmed: parent.confirmed, order: parent.order });
  } else if (isRoot(tree) && (tree !== wave.tree || broadcast.number >= round || broadcast.confirmed >= round)) {
    // The cell has just become the root, or its wave numbers are corrupt. It starts over.
    broadcast = { number: round, confirmed: 0, order: initialDecision };
  } else if (tree.root === null) {
    broadcast = reuseIfEqual(broadcast, noWave(initialDecision).broadcast);
  }
  return { tree, children, disturbedAt, broadcast, echo: wave.echo };
}

export interface EchoInputs<Decision, Aggregate> {
  /** The ports at which the graph has an edge. */
  readonly links: readonly Port[];
  readonly notes: NeighborNotes<WaveNote<Decision>>;
  readonly echoes: NeighborNotes<Echo<Aggregate>>;
  readonly needsAnotherWave: boolean;
  /** Merges this cell's own observations with the aggregates of its children. */
  readonly aggregate: (fromChildren: readonly Aggregate[]) => Aggregate;
}

/**
 * The upward half of a round: sets the cell's echo if every neighbor in the graph has the current wave and every child
 * has echoed it, and clears the echo otherwise.
 */
export function updateEcho<Decision, Aggregate>(
  wave: Wave<Decision, Aggregate>,
  { links, notes, echoes, needsAnotherWave, aggregate }: EchoInputs<Decision, Aggregate>,
): Wave<Decision, Aggregate> {
  const { tree, children } = wave;
  const { number } = wave.broadcast;
  const hasThisWave = (note?: WaveNote<Decision> | null): boolean =>
    note?.root === tree.root && note.number === number && !note.stale;
  const complete =
    tree.root !== null &&
    !tree.stale &&
    links.every((port) => hasThisWave(notes[port])) &&
    children.every((port) => echoes[port]?.number === number);
  if (!complete) return wave.echo === null ? wave : { ...wave, echo: null };

  const childEchoes = children.flatMap((port) => echoes[port] ?? []);
  const echo = {
    number,
    quiet: wave.disturbedAt < number && childEchoes.every(({ quiet }) => quiet),
    again: needsAnotherWave || childEchoes.some(({ again }) => again),
    findings: aggregate(childEchoes.map(({ findings }) => findings)),
  };
  return { ...wave, echo: reuseIfEqual(wave.echo, echo) };
}

/** Starts the root's next wave. If the previous wave ended with a quiet echo, the new one confirms it. */
export function startWave<Decision, Aggregate>(
  wave: Wave<Decision, Aggregate>,
  round: number,
  decision: Decision,
): Wave<Decision, Aggregate> {
  assert(isRoot(wave.tree), 'only the root starts a wave');
  const confirmed = wave.echo?.quiet ? wave.echo.number : wave.broadcast.confirmed;
  return { ...wave, broadcast: { number: round, confirmed, order: decision }, echo: null };
}

/** The note that publishes the cell's tree position and broadcast to the neighbor at the port. */
export function waveNote<Decision>({ tree, broadcast }: Wave<Decision, unknown>, port: Port): WaveNote<Decision> {
  const { root, depth, stale, parent } = tree;
  const { number, confirmed, order } = broadcast;
  return { root, depth, stale, child: parent === port, number, confirmed, order };
}

/** The note that publishes the cell's echo. Only the parent gets it. */
export function echoNote<Aggregate>({ tree, echo }: Wave<unknown, Aggregate>, port: Port): Echo<Aggregate> | null {
  return tree.parent === port ? echo : null;
}
