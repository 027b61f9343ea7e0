/** What the policies share to advise a user before a run. It sees the whole floor, so no cell runs this code. */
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

/** Whether the color has entities of its own to place, and a route for them. External items cannot be foreseen. */
export function hasTraffic({ count, sources, hops }: ColorOutline): boolean {
  return count !== 0 && sources.some((source) => hops[source] !== UNREACHABLE);
}

/** The line of advice, or null if every cause is null. `benefit` says what policy `weave` does better. */
export function adviseWeave(policy: string, causes: readonly (string | null)[], benefit: string): string | null {
  const found = causes.filter((cause) => cause !== null);
  if (found.length === 0) return null;
  return `Policy ${policy} will be slow here: ${found.join(', and ')}. Try --policy weave, which ${benefit}`;
}
