/** What the policies share to advise a user before a run. It sees the whole floor, so no cell runs this code. */
import { at } from '@cellflow/base';
import { type CellId, type Floor, UNREACHABLE } from '@cellflow/geometry';
import type { Color } from './cell.ts';

export interface ColorOutline {
  readonly name: string;
  readonly sources: readonly CellId[];
  readonly targets: readonly CellId[];
  readonly count: number | null;
  readonly rate: number | null;
  /** The number of hops to the nearest target, indexed by cell. */
  readonly hops: Int32Array;
  /** The cells on the shortest routes from the color's sources and its initial entities. */
  readonly path: ReadonlySet<CellId>;
}

/** A scenario in its first round. */
export interface ScenarioOutline {
  readonly floor: Floor;
  readonly down: ReadonlySet<CellId>;
  readonly colors: readonly ColorOutline[];
  /** The colors of each set of paths that are connected by overlaps. */
  readonly groups: readonly (readonly Color[])[];
}

/**
 * A wait for the first entity is long if the policy adds this many rounds to it. With its default period, `up` takes 10 s
 * for them. The examples place their first entity within 60 rounds.
 */
const LONG_WAIT_ROUNDS = 200;

/** Whether the color has entities of its own to place, and a route for them. External items cannot be foreseen. */
export function hasTraffic({ count, sources, hops }: ColorOutline): boolean {
  return count !== 0 && sources.some((source) => hops[source] !== UNREACHABLE);
}

/**
 * A clause about the source that the policy delays the most, or null if no wait is long. `minWait` gives a lower bound
 * on the rounds before a source's first entity. Under any policy, a source waits until its route has reached it and an
 * entity is due, so that part of the wait does not count.
 */
export function longFirstWait(
  { floor, colors }: ScenarioOutline,
  minWait: (source: CellId, hops: number) => number,
): string | null {
  let longest: { readonly added: number; readonly clause: string } | null = null;
  for (const { name, sources, rate, hops } of colors.filter(hasTraffic)) {
    for (const source of sources) {
      if (hops[source] === UNREACHABLE) continue;
      const wait = minWait(source, at(hops, source));
      const added = wait - Math.max(at(hops, source), rate === null ? 0 : 1 / rate);
      if (added < LONG_WAIT_ROUNDS || (longest !== null && added <= longest.added)) continue;
      const { name: cell } = at(floor.cells, source);
      longest = { added, clause: `${name} waits at least ${wait} rounds to place its first entity on ${cell}` };
    }
  }
  return longest?.clause ?? null;
}

/** The line of advice, or null if every cause is null. `benefit` says what policy `weave` does better. */
export function adviseWeave(policy: string, causes: readonly (string | null)[], benefit: string): string | null {
  const found = causes.filter((cause) => cause !== null);
  if (found.length === 0) return null;
  return `Policy ${policy} will be slow here: ${found.join(', and ')}. Try --policy weave, which ${benefit}`;
}
