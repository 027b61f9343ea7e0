/** Explains why sources that have entities due do not place them. It uses only the history. */
import { at } from '@cellflow/base';
import { UNREACHABLE } from '@cellflow/geometry';
import { type GridState, jamRounds, type SourceStatus } from '@cellflow/history';
import { policies } from '@cellflow/protocol';
import { whyNoRoute } from './undelivered.ts';

const MAX_EXPLAINED = 6;

interface Blockage {
  /** Whether the cause lies with the source itself: it is down, or has no route. */
  readonly ownCause: boolean;
  /** Finding out why a color has no route searches the floor, so only the blockages that are shown are described. */
  readonly describe: () => string;
}

/** Whether the scenario may yet bring a dead cell back. */
function plansRecovery({ scenario: { faults, randomFaults }, round }: GridState): boolean {
  return (randomFaults?.recover ?? 0) > 0 || faults.some((fault) => fault.round > round && fault.recover.length > 0);
}

function blockageOf(gridState: GridState, source: SourceStatus, jamThreshold: number): Blockage | null {
  const { color, cell, backlog, blockedRounds } = source;
  const { colors, floor, policy } = gridState.scenario;
  const [colorName, cellName] = [at(colors, color).name, at(floor.cells, cell).name];
  const blockage = (ownCause: boolean, state: string, why: () => string): Blockage => ({
    ownCause,
    describe: () =>
      `${colorName}'s source ${cellName} ${state}${backlog === null ? '' : `, with a backlog of ${backlog}`}${why()}.`,
  });
  if (backlog === 0) return null;
  if (gridState.down.has(cell)) return blockage(true, 'is down', () => '');
  if (gridState.hops(color)[cell] === UNREACHABLE)
    return blockage(true, 'is shut', () => `: ${whyNoRoute(gridState, color, [cell])}`);

  const blockedForLong = blockedRounds >= jamThreshold;
  const placedNothing = `has placed nothing for ${blockedRounds} rounds`;
  const { color: occupant } = gridState.cargoOf(cell);
  if (occupant === null || gridState.hasRoute(cell))
    return blockedForLong ? blockage(false, placedNothing, () => '') : null;

  const stranded = (): string =>
    `: a stranded ${at(colors, occupant).name} stands on it, and ${whyNoRoute(gridState, occupant, [cell])}`;
  // A policy that cannot resolve a deadlock never moves an entity off its route, so a stranded one stays where it is.
  const advice = policies[policy].deadlockAdvice;
  if (advice !== undefined)
    return blockage(false, plansRecovery(gridState) ? 'is shut' : 'is shut for good', () => `${stranded()}. ${advice}`);
  return blockedForLong ? blockage(false, placedNothing, stranded) : null;
}

/**
 * Returns a message for each source that has an entity due and cannot place it, up to a limit. Sources that other traffic
 * blocks come first, because their cause is the hardest to see. A source that only waits its turn is not mentioned.
 */
export function explainBlockedSources(gridState: GridState, sources: readonly SourceStatus[]): string[] {
  const jamThreshold = jamRounds(gridState.scenario);
  const blockages = sources
    .flatMap((source) => blockageOf(gridState, source, jamThreshold) ?? [])
    .sort((a, b) => Number(a.ownCause) - Number(b.ownCause));
  const messages = blockages.slice(0, MAX_EXPLAINED).map(({ describe }) => describe());
  const more = blockages.length - messages.length;
  return more > 0 ? [...messages, `${more} more ${more === 1 ? 'source is' : 'sources are'} blocked.`] : messages;
}
