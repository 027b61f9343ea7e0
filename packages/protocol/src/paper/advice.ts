/** Tells a user before a run that policy `paper` would be slow. docs/scenarios.md has the figures behind the thresholds. */
import { at } from '@cellflow/base';
import { type CellId, UNREACHABLE } from '@cellflow/geometry';
import { adviseWeave, hasTraffic, type ScenarioOutline } from '../slow-traffic.ts';

const MANY_COLORS_IN_A_GROUP = 5;

/**
 * A wait for the first entity is long if the policy adds this many rounds to it. With its default period, `up` takes 10 s
 * for them. The examples place their first entity within 60 rounds.
 */
const LONG_WAIT_ROUNDS = 200;
/** The other policies wait for the route to reach the source, and for a round trip along it. */
const OTHER_POLICIES_ROUNDS_PER_HOP = 3;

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

/**
 * A clause about the source that the startup wait delays the most, or null if no wait is long. Under any policy, a source
 * waits until its route has reached it and an entity is due, so that part of the wait does not count.
 */
function longFirstWait(outline: ScenarioOutline): string | null {
  const { floor, colors } = outline;
  const settled = settleRounds(outline);
  const timeoutRounds = 2 * floor.cells.length;
  let longest: { readonly added: number; readonly clause: string } | null = null;
  for (const { name, sources, rate, hops } of colors.filter(hasTraffic)) {
    for (const source of sources) {
      const wait = Math.min(at(settled, source), timeoutRounds);
      if (hops[source] === UNREACHABLE || wait <= OTHER_POLICIES_ROUNDS_PER_HOP * at(hops, source)) continue;
      const added = wait - Math.max(at(hops, source), rate === null ? 0 : 1 / rate);
      if (added < LONG_WAIT_ROUNDS || (longest !== null && added <= longest.added)) continue;
      const { name: cell } = at(floor.cells, source);
      longest = { added, clause: `${name} waits at least ${wait} rounds to place its first entity on ${cell}` };
    }
  }
  return longest?.clause ?? null;
}

export function slowTrafficAdvice(outline: ScenarioOutline): string | null {
  // A single color has no lock and no startup wait.
  if (outline.colors.length < 2) return null;
  return adviseWeave(
    'paper',
    [crowdedGroup(outline), longFirstWait(outline)],
    'has no lock groups and does not wait for the whole floor to settle',
  );
}
