import type { Random } from '@cellflow/random';
import type { Cell } from '../cell.ts';
import { randomPort, scrambledRoutes } from '../route.ts';
import type { Control } from './control.ts';
import type { LockDecision, SnapshotAggregate } from './messages.ts';
import { allSlots } from './signal.ts';
import type { Wave } from './wave.ts';

const FAR_FUTURE = 1_000_000_000;

/**
 * Random control variables, for testing that the protocol stabilizes from any state. Recorded runs are replayed with
 * their scrambles, so the order in which random numbers are drawn here must never change.
 */
export function scramble(cell: Cell, round: number, random: Random): Control {
  const { cellCount, batch } = cell.config;
  const colors = [...cell.config.colors.keys()];
  const anyBoolean = (): boolean => random.chance(0.5);
  const anySubset = (items: readonly number[]): number[] => items.filter(anyBoolean);
  const orNull = <Value>(value: Value): Value | null => (random.chance(0.25) ? null : value);
  // A third of the values are near the current round, because those are the most likely to be mistaken for valid.
  const anyRound = (): number =>
    random.pick([random.integer(0, round), Math.max(0, round + random.integer(-3, 3)), random.integer(0, FAR_FUTURE)]);

  const anyWave = <Decision, Aggregate>(order: Decision, findings: Aggregate): Wave<Decision, Aggregate> => ({
    tree: {
      root: orNull(random.integer(0, cellCount - 1)),
      depth: random.integer(0, cellCount),
      parent: randomPort(cell, random),
      stale: random.chance(0.25),
    },
    children: anySubset([...cell.neighbors.keys()]),
    disturbedAt: anyRound(),
    broadcast: { number: anyRound(), confirmed: anyRound(), order },
    echo: orNull({ number: anyRound(), quiet: anyBoolean(), again: anyBoolean(), findings }),
  });
  const decision: LockDecision = {
    holder: orNull(random.pick(colors)),
    open: anyBoolean(),
    contested: anyBoolean(),
    turn: anyRound(),
    last: random.pick(colors),
    basis: anyRound(),
    lcs: anySubset(colors),
  };
  const aggregate: SnapshotAggregate = {
    colors: anySubset(colors),
    inside: anySubset(colors),
    onShared: anySubset(colors),
    stranded: anySubset(colors),
    blocked: anySubset(colors),
    waiting: anySubset(colors),
    admitted: random.integer(0, 2 * batch),
  };
  const shuffled = allSlots(cell).map((slot) => ({ slot, rank: random.fraction() }));

  return {
    routes: scrambledRoutes(cell, random),
    lock: {
      paths: anySubset(colors).map((color) => ({
        color,
        next: randomPort(cell, random),
        feeders: anySubset([...cell.neighbors.keys()]),
        behind: anyBoolean(),
        ahead: anyBoolean(),
      })),
      shared: anyBoolean(),
      unsharedSince: orNull(anyRound()),
      changedAt: anyRound(),
      wave: anyWave(decision, aggregate),
      lastSeen: anySubset(colors).map((color) => ({ color, insideAt: anyRound(), requestedAt: anyRound() })),
      admitted: { turn: anyRound(), count: random.integer(0, 2 * batch) },
    },
    startup: { waitingSince: orNull(anyRound()), wave: anyWave(null, null) },
    queue: shuffled.sort((a, b) => a.rank - b.rank).map(({ slot }) => slot),
    token: randomPort(cell, random),
    signal: randomPort(cell, random),
    reply: null,
  };
}
