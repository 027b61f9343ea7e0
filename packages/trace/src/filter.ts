import type { CellId } from '@cellflow/geometry';
import { COORDINATOR, type NodeId } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { Rounds, TraceEntry } from './entries.ts';

/** A message must pass every part, and within a part any one value will do. An empty list lets all through. */
export interface Filter {
  readonly rounds: Rounds;
  readonly nodes: readonly NodeId[];
  readonly kinds: readonly string[];
  readonly entities: readonly string[];
}

export type Wanted = (entry: TraceEntry) => boolean;

function mentions(value: unknown, ids: readonly string[]): boolean {
  if (typeof value === 'string') return ids.includes(value);
  return typeof value === 'object' && value !== null && Object.values(value).some((part) => mentions(part, ids));
}

/** A gap passes whenever a message that would pass may have fallen into it. */
export function wantedBy({ rounds, nodes, kinds, entities }: Filter, { floor }: Scenario): Wanted {
  const neighborsOf = (node: NodeId): CellId[] => floor.cells[node]?.neighbors.map(({ id }) => id) ?? [];
  const correspondents = new Set([COORDINATOR, ...nodes, ...nodes.flatMap(neighborsOf)]);
  const hearsAll = nodes.length === 0 || nodes.includes(COORDINATOR);
  return (entry) => {
    if (entry.round < rounds.first) return false;
    if (entry.type === 'gap') {
      return entry.since <= rounds.last && (hearsAll || entry.sender === null || correspondents.has(entry.sender));
    }
    const { from, to, kind, body } = entry.message;
    return (
      entry.round <= rounds.last &&
      (nodes.length === 0 || nodes.includes(from) || nodes.includes(to)) &&
      (kinds.length === 0 || kinds.includes(kind)) &&
      (entities.length === 0 || mentions(body, entities))
    );
  };
}
