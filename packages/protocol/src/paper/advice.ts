/** Tells a user before a run that policy `paper` would be slow. docs/scenarios.md has the figures behind the thresholds. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { adviseWeave, hasTraffic, longFirstWait, type ScenarioOutline } from '../slow-traffic.ts';

const MANY_COLORS_IN_A_GROUP = 5;

/** The first `settle` wave builds the tree and is never quiet, so a second must follow. Each goes down and comes back. */
const TREE_CROSSINGS = 4;

function crowdedGroup({ colors, groups }: ScenarioOutline): string | null {
  const busy = colors.map(hasTraffic);
  const most = groups.reduce((max, group) => Math.max(max, group.filter((color) => busy[color]).length), 0);
  return most >= MANY_COLORS_IN_A_GROUP ? `${most} colors share one lock group and move one at a time` : null;
}

/**
 * For each cell, the fewest rounds in which a `settle` wave can end its startup wait (see startup-wait.ts). Each
 * connected part of the floor has its own tree, rooted at its target with the lowest id.
 */
function settleRounds({ floor, down, colors }: ScenarioOutline): Int32Array {
  const rounds = new Int32Array(floor.cells.length);
  const reached = new Set<CellId>();
  for (const root of colors.flatMap(({ targets }) => targets).sort((a, b) => a - b)) {
    if (down.has(root) || reached.has(root)) continue;
    const tree = new Map([[root, 0]]);
    let height = 0;
    for (const [cell, depth] of tree) {
      height = depth;
      for (const { id } of at(floor.cells, cell).neighbors) if (!down.has(id) && !tree.has(id)) tree.set(id, depth + 1);
    }
    for (const [cell, depth] of tree) {
      reached.add(cell);
      rounds[cell] = TREE_CROSSINGS * height + depth;
    }
  }
  return rounds;
}

export function slowTrafficAdvice(outline: ScenarioOutline): string | null {
  // A single color has no lock and no startup wait.
  if (outline.colors.length < 2) return null;
  const settled = settleRounds(outline);
  const timeoutRounds = 2 * outline.floor.cells.length;
  const wait = longFirstWait(outline, (source) => Math.min(at(settled, source), timeoutRounds));
  return adviseWeave(
    'paper',
    [crowdedGroup(outline), wait],
    'has no lock groups and does not wait for the whole floor to settle',
  );
}
