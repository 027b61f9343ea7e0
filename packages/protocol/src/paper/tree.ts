/**
 * A self-stabilizing spanning tree, rooted at the candidate with the lowest id.
 *
 * A cell's position in the tree is (root, depth), and it adopts the best position that its neighbors make available. A
 * position is never replaced directly by a worse one. If no neighbor supports the current position any more, the cell
 * marks itself stale, waits until it has no children, and only then starts over. The tree of a root that has died thus
 * cannot keep itself alive by counting to infinity. It disappears in a time that depends on its own size, not on the
 * size of the floor.
 */
import type { CellId } from '@cellflow/geometry';
import type { Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';

export interface TreePosition {
  /** Null when no root is known. */
  readonly root: CellId | null;
  readonly depth: number;
}

/** One cell's state in the tree. */
export interface Tree extends TreePosition {
  readonly parent: Port | null;
  readonly stale: boolean;
}

export interface TreeNote extends TreePosition {
  readonly stale: boolean;
  /** The receiver of the note is the sender's parent. */
  readonly child: boolean;
}

export const NO_TREE: Tree = { root: null, depth: 0, parent: null, stale: false };

/** Any root is better than none, a lower root id is better, and under the same root a smaller depth is better. */
function isBetter(a: TreePosition, b: TreePosition): boolean {
  if (a.root === null || b.root === null) return a.root !== null;
  return a.root < b.root || (a.root === b.root && a.depth < b.depth);
}

/**
 * Computes the cell's state in the tree for this round. `candidate` is the cell's own id if it may become the root.
 * `notes` is null at every port where the graph has no edge.
 */
export function updateTree(tree: Tree, candidate: CellId | null, notes: NeighborNotes<TreeNote>): Tree {
  let best: Tree = candidate === null ? NO_TREE : { root: candidate, depth: 0, parent: null, stale: false };
  if (tree.stale) {
    // A real child is always in a worse position than its parent. Ignoring other claims breaks cycles of stale cells.
    const hasChild = notes.some((note) => note?.child && isBetter(tree, note));
    return hasChild ? tree : best;
  }

  notes.forEach((note, port) => {
    if (!note || note.stale || note.root === null) return;
    const viaNeighbor = { root: note.root, depth: note.depth + 1, parent: port, stale: false };
    // The current parent wins a tie, so that the tree does not change without need.
    if (isBetter(viaNeighbor, best) || (port === tree.parent && !isBetter(best, viaNeighbor))) best = viaNeighbor;
  });
  return isBetter(tree, best) ? { ...tree, stale: true } : best;
}

export function isRoot({ root, parent, stale }: Tree): boolean {
  return root !== null && parent === null && !stale;
}
