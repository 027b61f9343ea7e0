/**
 * A self-stabilizing spanning tree, rooted at the candidate with the lowest id.
 *
 * A cell's place is (root, depth), and it takes the best one that a neighbor offers. A place never gets worse: a cell
 * that can no longer justify its own turns stale, and starts afresh once no cell hangs from it. So the tree of a root
 * that is gone cannot grow through itself, and vanishes in a time that depends on its own size and not on the floor's.
 */
import type { CellId } from '@cellflow/geometry';
import type { Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';

export interface Place {
  /** Null when no root is known. */
  readonly root: CellId | null;
  readonly depth: number;
}

export interface Tree extends Place {
  readonly parent: Port | null;
  readonly stale: boolean;
}

export interface TreeNote extends Place {
  readonly stale: boolean;
  /** The reader is the writer's parent. */
  readonly child: boolean;
}

export const NO_TREE: Tree = { root: null, depth: 0, parent: null, stale: false };

function better(a: Place, b: Place): boolean {
  if (a.root === null || b.root === null) return a.root !== null;
  return a.root < b.root || (a.root === b.root && a.depth < b.depth);
}

/** `candidate` is the cell's id if it may be a root. `notes` is null at every port that is no edge of the graph. */
export function growTree(tree: Tree, candidate: CellId | null, notes: NeighborNotes<TreeNote>): Tree {
  let best: Tree = candidate === null ? NO_TREE : { root: candidate, depth: 0, parent: null, stale: false };
  if (tree.stale) return notes.some((note) => note?.child && better(tree, note)) ? tree : best;

  notes.forEach((note, port) => {
    if (!note || note.stale || note.root === null) return;
    const offer = { root: note.root, depth: note.depth + 1, parent: port, stale: false };
    if (better(offer, best) || (port === tree.parent && !better(best, offer))) best = offer;
  });
  return better(tree, best) ? { ...tree, stale: true } : best;
}

export function isRoot({ root, parent, stale }: Tree): boolean {
  return root !== null && parent === null && !stale;
}
