/** The downstream status of a path: what lies between a cell and the target. It travels upstream, one hop per round. */
import { isTarget, type Port } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { Claim, DownstreamStatus } from './messages.ts';
import { crowdOn, queueOn } from './meter.ts';
import { type CellUse, headroomOf } from './headroom.ts';
import { stillRoundsOf } from './occupants.ts';
import type { Path } from './paths.ts';
import { entryFor, isJunction, type RoundContext, statusFrom } from './round-context.ts';
import { nextOf, type Routes } from './routes.ts';
import { type StretchInput, stretchOf } from './stretches.ts';

/** What a cell passes on along its paths. */
export interface PathNews {
  /** Sent upstream. There is one for each path. */
  readonly statuses: readonly DownstreamStatus[];
  /** Sent downstream, where a two-way stretch continues. */
  readonly claims: readonly Claim[];
}

export const NO_NEWS: PathNews = { statuses: [], claims: [] };

export function updateNews(context: RoundContext, input: StretchInput & CellUse, previous: PathNews): PathNews {
  const { cell, cargo, routes, neighbors, clock } = context;
  const { paths } = input;
  if (paths.length === 0) return NO_NEWS;

  const queue = queueOn(cell, paths, stillRoundsOf(input.occupants, clock.round));
  const strandedColor = cargo.color !== null && nextOf(routes, cargo.color) === null ? cargo.color : null;
  let { claims } = NO_NEWS;
  const statuses = paths.map((path): DownstreamStatus => {
    const { color } = path;
    const ahead = statusFrom(neighbors, path.next, color);
    const twoWay = stretchOf(context, input, path, previous.claims);
    if (twoWay?.claim) claims = [...claims, twoWay.claim];
    return {
      color,
      complete: isTarget(cell, color) || ahead?.complete === true,
      since: Math.max(path.since, ahead?.since ?? 0),
      crowd: Math.max(crowdOn(cell, paths, path, twoWay?.stretch.continues === true), ahead?.crowd ?? 0),
      queue: queue + (ahead?.queue ?? 0),
      stranded: (strandedColor ?? color) !== color || (ahead?.stranded === true && !isJunction(neighbors)),
      headroom: headroomOf(context, input, path, ahead?.headroom),
      stretch: twoWay?.stretch ?? null,
    };
  });
  return reuseIfEqual(previous, { statuses, claims });
}

export function aheadNote(paths: readonly Path[], { statuses }: PathNews, port: Port): DownstreamStatus[] | null {
  let note: DownstreamStatus[] | null = null;
  for (const { color, upstream } of paths) {
    const status = upstream.includes(port) ? entryFor(statuses, color) : null;
    if (status) (note ??= []).push(status);
  }
  return note;
}

export function claimNote(routes: Routes, { claims }: PathNews, port: Port): Claim[] | null {
  let note: Claim[] | null = null;
  for (const claim of claims) if (nextOf(routes, claim.turn.color) === port) (note ??= []).push(claim);
  return note;
}
