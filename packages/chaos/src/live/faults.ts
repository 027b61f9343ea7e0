import type { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import { COORDINATOR, toMsgpack } from '@cellflow/runtime';
import type { Arena, Heal } from './arena.ts';

export const FAULT_KINDS = [
  'kill',
  'restart',
  'pause',
  'coordinator',
  'server',
  'partition',
  'twin',
  'scramble',
  'garbage',
] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Strike {
  readonly arena: Arena;
  readonly grid: RemoteGrid;
  readonly cell: CellId;
  readonly random: Random;
}

export interface Fault {
  /** How often it is drawn. Those that stall the whole grid for seconds are rare, or there would be little traffic. */
  readonly weight: number;
  /** `cell`: the cell is away while the fault lasts. `grid`: it hits no cell in particular. `none`: it does no lasting harm. */
  readonly takes: 'cell' | 'grid' | 'none';
  /** How long it lasts, before healing. */
  readonly lastsMs: (random: Random) => number;
  /** Null if it could not be injected just now. */
  readonly inject: (strike: Strike) => Promise<Heal | null>;
}

const NOTHING_TO_HEAL: Heal = () => undefined;
const atOnce = (): number => 0;
/** Mostly a hiccup that must be waited out, and sometimes long enough to be taken for a death. */
const hiccupOrOutage = (random: Random): number =>
  random.chance(0.2) ? random.integer(6000, 8000) : random.integer(50, 800);

function garbage({ grid: { bus, subjects }, cell, random }: Strike): Promise<Heal> {
  const noise = Uint8Array.from({ length: random.integer(0, 200) }, () => random.integer(0, 255));
  const hollow = toMsgpack({ kind: 'tick', round: random.integer(0, 1e9), body: {} });
  const targets = [
    subjects.inbox(cell),
    subjects.inbox(COORDINATOR),
    subjects.probe(cell, 0),
    subjects.crash(cell),
    subjects.coordinatorControl,
  ];
  if (random.chance(0.2)) targets.push(subjects.journal('round'), subjects.launcherControl);
  for (const subject of targets) for (const data of [noise, hollow]) bus.publish(subject, data);
  return Promise.resolve(NOTHING_TO_HEAL);
}

export const FAULTS: Readonly<Record<FaultKind, Fault>> = {
  kill: {
    weight: 10,
    takes: 'cell',
    lastsMs: (random) => random.integer(300, 3000),
    inject: ({ arena, cell }) => arena.kill(cell),
  },
  restart: { weight: 6, takes: 'cell', lastsMs: atOnce, inject: ({ arena, cell }) => arena.kill(cell) },
  pause: { weight: 2, takes: 'cell', lastsMs: hiccupOrOutage, inject: ({ arena, cell }) => arena.pause(cell) },
  partition: { weight: 2, takes: 'cell', lastsMs: hiccupOrOutage, inject: ({ arena, cell }) => arena.partition(cell) },
  twin: {
    weight: 3,
    takes: 'cell',
    lastsMs: (random) => random.integer(1500, 3000),
    inject: ({ arena, cell }) => arena.twin(cell),
  },
  coordinator: { weight: 1, takes: 'grid', lastsMs: atOnce, inject: ({ arena }) => arena.killCoordinator() },
  server: { weight: 1, takes: 'grid', lastsMs: atOnce, inject: ({ arena }) => arena.killServer() },
  scramble: {
    weight: 5,
    takes: 'none',
    lastsMs: atOnce,
    inject: async ({ grid, cell }) =>
      (await grid.askCoordinator({ command: 'scramble', cells: [cell] })) ? NOTHING_TO_HEAL : null,
  },
  garbage: { weight: 2, takes: 'none', lastsMs: atOnce, inject: garbage },
};

/** The kinds in a seeded order that has each once before any twice, so that even a short campaign tries them all. */
export function* drawKinds(kinds: readonly FaultKind[], random: Random): Generator<FaultKind, never> {
  const ranked = kinds.map((kind) => ({ kind, rank: random.fraction() }));
  for (const { kind } of ranked.sort((a, b) => a.rank - b.rank)) yield kind;
  const urn = kinds.flatMap((kind) => Array<FaultKind>(FAULTS[kind].weight).fill(kind));
  for (;;) yield random.pick(urn);
}
