/** Finds why a source does not place its entities. */
import type { CellId } from '@cellflow/geometry';
import type { GridState, SourceStatus } from '@cellflow/history';
import { whyNoRoute } from './lost-routes.ts';
import { Traffic } from './traffic.ts';
import { cellName, colorName } from './wording.ts';

const MAX_EXPLAINED = 6;

/** `stranded` means that entities of another color stand on the source, and have no route. */
export type Blockage = 'down' | 'closed' | 'no-route' | 'stranded';

/** What shuts the color's source on this cell, if anything does. Waiting for other traffic does not count. */
export function blockageOf(traffic: Traffic, color: number, cell: CellId): Blockage | null {
  if (traffic.down.has(cell)) return 'down';
  if (traffic.closed.has(cell)) return 'closed';
  if (!traffic.canReachTarget(color, cell)) return 'no-route';
  return traffic.isStranded(cell) ? 'stranded' : null;
}

export function describeStrandedOn(traffic: Traffic, cell: CellId): string {
  const color = traffic.cargoOf(cell).color ?? -1;
  return `a stranded ${colorName(traffic.scenario, color)} stands on it, and ${whyNoRoute(traffic, color, [cell])}`;
}

interface Explanation {
  /** Whether the cause lies with the source itself, and not with other traffic. */
  readonly ownCause: boolean;
  /** Finding out why a color has no route searches the floor, so only the explanations that are shown are written. */
  readonly describe: () => string;
}

function explain(traffic: Traffic, source: SourceStatus): Explanation | null {
  const { color, cell, backlog, blockedRounds } = source;
  const { scenario, gridState, policy } = traffic;
  const subject = `${colorName(scenario, color)}'s source ${cellName(scenario, cell)}`;
  const explanation = (ownCause: boolean, state: string, why = (): string => ''): Explanation => ({
    ownCause,
    describe: () => `${subject} ${state}${backlog === null ? '' : `, with a backlog of ${backlog}`}${why()}.`,
  });
  if (backlog === 0) return null;
  const blockage = blockageOf(traffic, color, cell);
  if (blockage === 'down' || blockage === 'closed') return explanation(true, `is ${blockage}`);
  if (blockage === 'no-route') return explanation(true, 'is shut', () => `: ${whyNoRoute(traffic, color, [cell])}`);

  const why = (): string => (blockage ? `: ${describeStrandedOn(traffic, cell)}` : '');
  if (blockage && !traffic.makesWay) {
    const lasting = Traffic.lasting(gridState);
    const state = lasting.isStranded(cell) && !lasting.makesWay ? 'is shut for good' : 'is shut';
    const advice = `Policy ${policy.name} cannot clear that; policies platoon and weave make way`;
    return explanation(false, state, () => `${why()}. ${advice}`);
  }
  return blockedRounds >= gridState.jamRounds
    ? explanation(false, `has placed nothing for ${blockedRounds} rounds`, why)
    : null;
}

/**
 * For a run's summary: a message for each source that has an entity due and cannot place it, up to a limit. Sources that
 * other traffic blocks come first, because their cause is the hardest to see. One that only waits its turn is left out.
 */
export function explainBlockedSources(gridState: GridState, sources: readonly SourceStatus[]): string[] {
  const traffic = Traffic.now(gridState);
  const explanations = sources
    .flatMap((source) => explain(traffic, source) ?? [])
    .sort((a, b) => Number(a.ownCause) - Number(b.ownCause));
  const messages = explanations.slice(0, MAX_EXPLAINED).map(({ describe }) => describe());
  const more = explanations.length - messages.length;
  return more > 0 ? [...messages, `${more} more ${more === 1 ? 'source is' : 'sources are'} blocked.`] : messages;
}
