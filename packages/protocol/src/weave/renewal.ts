/**
 * When a source requests a new generation of its color's routes. Colors that all rerouted at once would all avoid the
 * same cells, and meet again elsewhere. So each source waits for a seeded, random time. The wait grows with the age of
 * its path, so generations become rare once they change nothing.
 */
import { Purpose, Random } from '@cellflow/random';
import type { Color } from '../cell.ts';
import type { DownstreamStatus } from './messages.ts';
import type { RoundContext } from './round-context.ts';

/** A generation spreads one hop per round. On an open floor it has settled after about this many times √cells. */
const SETTLING_WIDTHS = 3;
/** The first routes take no other color into account, so they are replaced sooner. */
const FIRST_WAIT_SHARE = 0.5;

/** A source's schedule of requests. */
export interface Renewal {
  /** The round of its latest request, or of its first route. */
  readonly round: number;
  readonly isFirst: boolean;
}

/** The source's schedule after this round. It is a new object, other than the first, if a request is due. */
export function updateRenewal(
  { cell, routes, clock: { round } }: RoundContext,
  color: Color,
  status: DownstreamStatus | null,
  previous: Renewal | null,
): Renewal | null {
  const { colors, cellCount, seed } = cell.config;
  const dist = routes.published.dist[color] ?? null;
  // A single color pays no tolls.
  if (colors.length === 1 || dist === null) return previous;
  if (previous === null || previous.round > round) return { round, isFirst: true };

  const settlingRounds = SETTLING_WIDTHS * Math.sqrt(cellCount) + (previous.isFirst ? 0 : 2 * dist);
  const pathAge = status ? previous.round - status.since : 0;
  const share = previous.isFirst ? FIRST_WAIT_SHARE : 1;
  const jitter = 0.5 + new Random(seed, Purpose.renewal, cell.id, color, previous.round).fraction();
  const isDue = round >= previous.round + share * jitter * Math.max(settlingRounds, pathAge);
  return isDue ? { round, isFirst: false } : previous;
}

export const isRequest = (previous: Renewal | null, renewal: Renewal | null): boolean =>
  renewal !== previous && renewal?.isFirst === false;
