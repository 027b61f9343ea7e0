import type { CellId } from '@cellflow/geometry';
import { COORDINATOR, type Party } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { Entry, Rounds } from './entries.ts';

/** A message must pass every part, and within a part any one value will do. An empty list lets all through. */
export interface Filter {
  readonly rounds: Rounds;
  readonly parties: readonly Party[];
  readonly kinds: readonly string[];
  readonly entities: readonly string[];
}

export type Wanted = (entry: Entry) => boolean;

function mentions(value: unknown, ids: readonly string[]): boolean {
  if (typeof value === 'string') return ids.includes(value);
  return typeof value === 'object' && value !== null && Object.values(value).some((part) => mentions(part, ids));
}

/** A gap passes whenever a message that would pass may have fallen into it. */
export function wantedBy({ rounds, parties, kinds, entities }: Filter, { floor }: Scenario): Wanted {
  const neighborsOf = (party: Party): CellId[] => floor.cells[party]?.neighbors.map(({ id }) => id) ?? [];
  const correspondents = new Set([COORDINATOR, ...parties, ...parties.flatMap(neighborsOf)]);
  const hearsAll = parties.length === 0 || parties.includes(COORDINATOR);
  return (entry) => {
    if (entry.round < rounds.first) return false;
    if (entry.type === 'gap') {
      return entry.since <= rounds.last && (hearsAll || entry.sender === null || correspondents.has(entry.sender));
    }
    const { from, to, kind, body } = entry.message;
    return (
      entry.round <= rounds.last &&
      (parties.length === 0 || parties.includes(from) || parties.includes(to)) &&
      (kinds.length === 0 || kinds.includes(kind)) &&
      (entities.length === 0 || mentions(body, entities))
    );
  };
}
