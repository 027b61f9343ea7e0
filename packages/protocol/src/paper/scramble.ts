/** Arbitrary control variables, for showing that the protocol stabilizes from any. */
import type { Random } from '@cellflow/random';
import type { Cell } from '../cell.ts';
import { anyPort, scrambledRoutes } from '../route.ts';
import type { Control } from './control.ts';
import type { Findings, Order } from './messages.ts';
import { allSlots } from './signal.ts';
import type { Wave } from './wave.ts';

const FAR_FUTURE = 1_000_000_000;

export function scramble(cell: Cell, round: number, random: Random): Control {
  const { cellCount, batch } = cell.config;
  const colors = [...cell.config.colors.keys()];
  const flip = (): boolean => random.chance(0.5);
  const some = (items: readonly number[]): number[] => items.filter(flip);
  const orNull = <Value>(value: Value): Value | null => (random.chance(0.25) ? null : value);
  // Rounds near the present are the likeliest to pass for real ones.
  const anyRound = (): number =>
    random.pick([random.integer(0, round), Math.max(0, round + random.integer(-3, 3)), random.integer(0, FAR_FUTURE)]);

  const anyWave = <Told, Found>(order: Told, findings: Found): Wave<Told, Found> => ({
    tree: {
      root: orNull(random.integer(0, cellCount - 1)),
      depth: random.integer(0, cellCount),
      parent: anyPort(cell, random),
      stale: random.chance(0.25),
    },
    children: some([...cell.neighbors.keys()]),
    disturbedAt: anyRound(),
    broadcast: { number: anyRound(), confirmed: anyRound(), order },
    echo: orNull({ number: anyRound(), quiet: flip(), again: flip(), findings }),
  });
  const order: Order = {
    holder: orNull(random.pick(colors)),
    open: flip(),
    contested: flip(),
    turn: anyRound(),
    last: random.pick(colors),
    basis: anyRound(),
    lcs: some(colors),
  };
  const findings: Findings = {
    colors: some(colors),
    inside: some(colors),
    onShared: some(colors),
    stranded: some(colors),
    blocked: some(colors),
    waiting: some(colors),
    admitted: random.integer(0, 2 * batch),
  };
  const shuffled = allSlots(cell).map((slot) => ({ slot, rank: random.fraction() }));

  return {
    routes: scrambledRoutes(cell, random),
    lock: {
      paths: some(colors).map((color) => ({
        color,
        next: anyPort(cell, random),
        feeders: some([...cell.neighbors.keys()]),
        behind: flip(),
        ahead: flip(),
      })),
      shared: flip(),
      lapsedAt: orNull(anyRound()),
      changedAt: anyRound(),
      wave: anyWave(order, findings),
      sightings: some(colors).map((color) => ({ color, heldAt: anyRound(), askedAt: anyRound() })),
      admitted: { turn: anyRound(), count: random.integer(0, 2 * batch) },
    },
    startup: { since: orNull(anyRound()), wave: anyWave(null, null) },
    queue: shuffled.sort((a, b) => a.rank - b.rank).map(({ slot }) => slot),
    token: anyPort(cell, random),
    signal: anyPort(cell, random),
    answer: null,
  };
}
