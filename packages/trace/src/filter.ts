import type { CellId } from '@cellflow/geometry';
import { COORDINATOR, type NodeId } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { RoundRange, TraceEntry } from './entries.ts';

/**
 * A message must match every field, and matches a list if it matches any value in it. An empty list matches everything.
 */
export interface Filter {
  readonly rounds: RoundRange;
  readonly nodes: readonly NodeId[];
  readonly kinds: readonly string[];
  readonly entities: readonly string[];
}

export type EntryPredicate = (entry: TraceEntry) => boolean;

function mentions(value: unknown, ids: readonly string[]): boolean {
  if (typeof value === 'string') return ids.includes(value);
  return typeof value === 'object' && value !== null && Object.values(value).some((part) => mentions(part, ids));
}

/** Turns a filter into a predicate. A gap matches whenever it could contain a matching message. */
export function predicateFor({ rounds, nodes, kinds, entities }: Filter, { floor }: Scenario): EntryPredicate {
  const neighborsOf = (node: NodeId): CellId[] => floor.cells[node]?.neighbors.map(({ id }) => id) ?? [];
  const possibleSenders = new Set([COORDINATOR, ...nodes, ...nodes.flatMap(neighborsOf)]);
  const anySenderMatches = nodes.length === 0 || nodes.includes(COORDINATOR);
  return (entry) => {
    if (entry.round < rounds.first) return false;
    if (entry.type === 'gap') {
      return (
        entry.since <= rounds.last && (anySenderMatches || entry.sender === null || possibleSenders.has(entry.sender))
      );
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
