/**
 * Two-way stretches: consecutive cells of a path on which another color's path runs the opposite way. Entities that met
 * there could not pass each other, so they wait outside and the directions take turns.
 *
 * Entities that want to enter send a claim to the far end. The downstream status brings back that the claim has arrived,
 * along with the opposed claim. Of two claims that miss each other, the one that was sent later sees the other. It also
 * has the later turn, because entities claim from the round of their turn on and never before, so it yields.
 */
import type { Color, Port } from '../cell.ts';
import { isOlder, older, type Ticket } from '../ticket.ts';
import { relayed } from './deadlock.ts';
import type { Claim, Stretch } from './messages.ts';
import { isOpposed, type Path } from './paths.ts';
import { type Neighbors, notesAt, type RoundContext, statusFrom } from './round-context.ts';

/** What the stretches through a cell depend on, besides its neighbors' notes. */
export interface StretchInput {
  readonly paths: readonly Path[];
  /** The neighbor that the cell's entities want to enter. */
  readonly want: Port | null;
  /** The claims of the cell's sources. */
  readonly sourceClaims: readonly Claim[];
}

/** Merges two claims. Entities that wait for the stretch wait for those inside it, or else for the older claim. */
function merged(a: Claim | null, b: Claim | null | undefined): Claim | null {
  if (!a || !b) return a ?? b ?? null;
  const awaited = a.inside || (!b.inside && !isOlder(b.turn, a.turn)) ? a : b;
  return { turn: older(a.turn, b.turn), inside: awaited.inside, candidate: awaited.candidate };
}

const passedOn = (claim: Claim | null): Claim | null =>
  claim?.candidate ? { turn: claim.turn, inside: claim.inside, candidate: relayed(claim.candidate) } : claim;

/** Whether another color goes from this cell to the neighbor that the path comes from. */
function isTwoWay({ cargo }: RoundContext, { paths, want }: StretchInput, path: Path, from: Port): boolean {
  if (from === want && cargo.color !== path.color) return true;
  for (const other of paths) if (other.next === from && other !== path) return true;
  return false;
}

/** The claim of the path's color that reaches this cell: from a neighbor's entities, from upstream, or from a source. */
function claimOn(context: RoundContext, input: StretchInput, path: Path): Claim | null {
  const isOwnColor = ({ turn }: Claim): boolean => turn.color === path.color;
  let claim: Claim | null = null;
  for (const port of path.upstream) {
    const notes = context.neighbors[port];
    if (notes?.want?.ticket.color === path.color) {
      const { turn, deferred, candidate } = notes.want;
      const inside = isTwoWay(context, input, path, port);
      if (inside || !deferred) claim = merged(claim, { turn, inside, candidate });
    }
    claim = merged(claim, notes?.claim?.find(isOwnColor));
  }
  return passedOn(merged(claim, input.sourceClaims.find(isOwnColor)));
}

/** The claim of the other colors that come from the next cell, merged with those on the rest of the stretch. */
function opposedClaim(neighbors: Neighbors, color: Color, next: Port | null): Claim | null {
  const notes = notesAt(neighbors, next);
  let claim: Claim | null = null;
  if (notes?.want && notes.want.ticket.color !== color) {
    claim = { turn: notes.want.turn, inside: true, candidate: notes.want.candidate };
  }
  for (const other of notes?.claim ?? []) if (other.turn.color !== color) claim = merged(claim, other);
  return passedOn(merged(claim, statusFrom(neighbors, next, color)?.stretch?.against));
}

/** A cell's part in a stretch of one path. */
export interface StretchState {
  /** What it reports upstream. */
  readonly stretch: Stretch;
  /** What it sends downstream. */
  readonly claim: Claim | null;
}

/** Null if the path is one-way on both sides of the cell. `sent` are the claims that the cell sent in the previous round. */
export function stretchOf(
  context: RoundContext,
  input: StretchInput,
  path: Path,
  sent: readonly Claim[],
): StretchState | null {
  const { neighbors } = context;
  const { color, next } = path;
  if (isOpposed(neighbors, color, next)) {
    const claim = claimOn(context, input, path);
    // After a gap in the claim, the next cell's report is still about the claim before the gap.
    const isUnbroken = claim !== null && sent.some(({ turn }) => turn.color === color);
    const claimed = isUnbroken && statusFrom(neighbors, next, color)?.stretch?.claimed === true;
    return { stretch: { continues: true, claimed, against: opposedClaim(neighbors, color, next) }, claim };
  }
  for (const port of path.upstream) {
    if (!isTwoWay(context, input, path, port)) continue;
    const claimed = claimOn(context, input, path) !== null;
    return { stretch: { continues: false, claimed, against: null }, claim: null };
  }
  return null;
}

/** Whether entities with this turn may enter the cell that reports `stretch`. */
export function mayEnter(stretch: Stretch | null | undefined, turn: Ticket): boolean {
  if (!stretch?.continues) return true;
  const { claimed, against } = stretch;
  return claimed && (against === null || (!against.inside && isOlder(turn, against.turn)));
}

/** Whether entities must stay out of the neighbor at the port for now. Those inside a stretch always go on. */
export function mustYield(neighbors: Neighbors, turn: Ticket, port: Port): boolean {
  const stretch = statusFrom(neighbors, port, turn.color)?.stretch;
  return !mayEnter(stretch, turn) && !isOpposed(neighbors, turn.color, port);
}
