/** What the viewer can draw of policy `paper`: the routes, and the trees and waves of the lock and the startup wait. */
import type { Cell } from '../cell.ts';
import { arrowAt, distanceLayer, type Layer, type LayerMark } from '../layers.ts';
import type { Control } from './control.ts';
import { isSettled, type LockState } from './lock.ts';
import { isRoot, type Tree } from './tree.ts';
import type { Wave } from './wave.ts';

function treeMark(cell: Cell, tree: Tree): LayerMark | null {
  if (tree.root === null) return null;
  if (isRoot(tree)) return { text: 'root', ring: true };
  return { text: tree.stale ? 'stale' : String(tree.depth), arrows: arrowAt(cell, tree.parent) };
}

function waveMark(cell: Cell, { tree, broadcast, echo }: Wave<unknown, unknown>): LayerMark | null {
  if (tree.root === null || tree.stale) return treeMark(cell, tree);
  const isAwaitingEcho = echo === null;
  return {
    text: String(broadcast.number),
    shade: Number(isAwaitingEcho),
    ring: isRoot(tree),
    arrows: arrowAt(cell, tree.parent, { inward: isAwaitingEcho }),
  };
}

function lockTreeMark(cell: Cell, lock: LockState): LayerMark | null {
  const mark = treeMark(cell, lock.wave.tree);
  const color = isSettled(lock) ? lock.wave.broadcast.order.holder : null;
  return mark && color !== null ? { ...mark, shade: 1, color } : mark;
}

const READING_A_WAVE =
  'The number is the round in which the ringed root started it. It goes down where cells are shaded, and their echoes come back.';

export const layers: readonly Layer<Control>[] = [
  distanceLayer(({ routes }) => routes),
  {
    name: 'tree',
    title: "The lock's tree",
    meaning:
      'With several colors, each cell on a path shows its depth and points to its parent. Its hue is the holder, as far as it knows. A stale cell has lost its root.',
    markOf: (cell, { control }) => lockTreeMark(cell, control.lock),
  },
  {
    name: 'wave',
    title: "The lock's waves",
    meaning: `A wave carries the root's decision, and collects a snapshot. ${READING_A_WAVE}`,
    markOf: (cell, { control }) => waveMark(cell, control.lock.wave),
  },
  {
    name: 'settle',
    title: 'The startup waves',
    meaning: `With several colors, a wave tells a new source that paths have settled. ${READING_A_WAVE}`,
    markOf: (cell, { control }) => waveMark(cell, control.startup.wave),
  },
];
