/**
 * The mutex: the decision that the root of a group makes each time it has a quiet snapshot.
 *
 *     free ──▶ open ◀──▶ closed ──▶ free
 *       └──────────────────▲  (for a color that is already inside its zone)
 *
 * In `free` no color holds the lock. In `open` the holder's entities may enter its zone. In `closed` they may not, but
 * those inside may continue. Each transition takes a complete wave, and the lock passes from one color to another only
 * through `free`, so two cells of a settled group never see different holders.
 */
import type { Color, SharedConfig } from '../cell.ts';
import { levelOf, outranks, turnSize } from '../priority.ts';
import type { LockDecision, SnapshotAggregate } from './messages.ts';

/** The decision of a new root. Its `basis` is 0, so no cell treats it as valid. */
export const UNSETTLED: LockDecision = {
  holder: null,
  open: false,
  contested: false,
  turn: 0,
  last: 0,
  basis: 0,
  lcs: [],
};

export function release(decision: LockDecision): LockDecision {
  return { ...decision, holder: null, open: false, contested: false, outranked: undefined };
}

/** Round robin: the first color after `last`, wrapping around. `colors` must be in ascending order. */
function nextAfter(last: Color, colors: readonly Color[]): Color | undefined {
  return colors.find((color) => color > last) ?? colors[0];
}

/** What the waiting colors mean for the holder's turn. */
function rivalsOf(
  holder: Color,
  { waiting }: SnapshotAggregate,
  config: SharedConfig,
): Pick<LockDecision, 'contested' | 'outranked'> {
  return {
    contested: waiting.some((color) => color !== holder),
    outranked: waiting.some((color) => outranks(config, color, holder)) || undefined,
  };
}

/**
 * The next turn of the round robin, if a color waits. Between the turns of two lower priorities, the highest that waits
 * gets an extra one. That happens once, so the round robin goes on and no color starves.
 */
function nextTurn(
  { last, early }: LockDecision,
  waiting: readonly Color[],
  config: SharedConfig,
): (Pick<LockDecision, 'last' | 'early'> & { readonly holder: Color }) | null {
  const inTurn = nextAfter(last, waiting);
  if (inTurn === undefined) return null;
  const top = Math.max(...waiting.map((color) => levelOf(config, color)));
  const highest =
    nextAfter(
      last,
      waiting.filter((color) => levelOf(config, color) === top),
    ) ?? inTurn;
  return !early && outranks(config, highest, inTurn) && outranks(config, highest, last)
    ? { holder: highest, last, early: true }
    : { holder: inTurn, last: inTurn, early: undefined };
}

/** Gives a free lock to the next color that needs it, if there is one. */
function grant(decision: LockDecision, snapshot: SnapshotAggregate, config: SharedConfig, round: number): LockDecision {
  const { inside, onShared, blocked, waiting } = snapshot;
  // After a crash, or after two groups have merged, entities may already be inside their zones. They must leave before
  // any others enter. Colors on shared cells go first, and among them those that no other color blocks.
  const mustLeave = onShared.length > 0 ? onShared : inside;
  const unblocked = mustLeave.filter((color) => !blocked.includes(color));
  const first = nextAfter(decision.last, unblocked.length > 0 ? unblocked : mustLeave);
  if (first !== undefined) return { ...decision, holder: first, open: false, contested: false, last: first };

  const next = nextTurn(decision, waiting, config);
  return next
    ? { ...decision, ...next, ...rivalsOf(next.holder, snapshot, config), open: true, turn: round }
    : decision;
}

/** The root's next decision, given its current one and a quiet snapshot of the whole group. */
export function decide(
  decision: LockDecision,
  snapshot: SnapshotAggregate,
  config: SharedConfig,
  round: number,
): LockDecision {
  const { holder } = decision;
  if (holder === null) return grant(decision, snapshot, config, round);

  const otherInside = snapshot.inside.some((color) => color !== holder);
  const { contested, outranked } = rivalsOf(holder, snapshot, config);
  if (decision.open) {
    const turnOver = snapshot.admitted >= turnSize(config, outranked) || !snapshot.waiting.includes(holder);
    const mustClose = otherInside || (contested && turnOver);
    return { ...decision, open: !mustClose, contested, outranked };
  }
  if (!snapshot.inside.includes(holder)) return release(decision);
  // Two colors are inside only after a fault. If the other color blocks the holder, releasing the lock gives that color
  // a chance to move out of the way.
  if (otherInside) return snapshot.blocked.includes(holder) ? release(decision) : decision;
  return contested ? decision : { ...decision, open: true, contested, outranked, turn: round, last: holder };
}

/**
 * Whether the root is waiting for the holder to stop asking or to leave its zone. A snapshot covers everything since
 * its wave began, so only a new wave can show that either has happened.
 */
export function needsAnotherSnapshot({ holder, open, contested }: LockDecision): boolean {
  return holder !== null && (contested || !open);
}
