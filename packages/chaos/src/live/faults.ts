import { at } from '@cellflow/base';
import type { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import { type ActionRequest, COORDINATOR, toMsgpack } from '@cellflow/runtime';
import { POLICIES } from '@cellflow/scenario';
import type { Heal, TestCluster } from './test-cluster.ts';

/** The order matters: `drawKinds` consumes random numbers in this order, so it decides what a seed draws. */
export const FAULT_KINDS = [
  'kill',
  'restart',
  'pause',
  'coordinator',
  'server',
  'partition',
  'duplicate',
  'scramble',
  'garbage',
  'policy',
  'close',
  'clear',
] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

/** Scripts rely on a default campaign delivering or keeping every entity, so entities are removed only on request. */
export const DEFAULT_FAULT_KINDS: readonly FaultKind[] = FAULT_KINDS.filter((kind) => kind !== 'clear');

export interface FaultContext {
  readonly cluster: TestCluster;
  readonly grid: RemoteGrid;
  readonly cell: CellId;
  readonly random: Random;
}

export interface Fault {
  /**
   * The relative frequency with which the fault is drawn. Faults that stall the whole grid for seconds have a low
   * weight, because otherwise little traffic would flow.
   */
  readonly weight: number;
  /**
   * What the fault disrupts:
   * - `cell`: one cell's process, whose cells may be declared dead as a result.
   * - `grid`: the coordinator or the server, and so no cell in particular.
   * - `policy`: the policy, which every cell switches from and then back to.
   * - `service`: one cell's traffic. Its process keeps running.
   * - `none`: nothing. Every process keeps running.
   */
  readonly scope: 'cell' | 'grid' | 'policy' | 'service' | 'none';
  /** Draws the time between injecting the fault and healing it. */
  readonly durationMs: (random: Random) => number;
  readonly inject: (context: FaultContext) => Promise<Heal>;
}

const NOTHING_TO_HEAL: Heal = () => undefined;
const instantaneous = (): number => 0;
/**
 * Usually a short outage that the coordinator must wait out, and sometimes one long enough for the cell to be declared
 * dead.
 */
const shortOrLongOutageMs = (random: Random): number =>
  random.chance(0.2) ? random.integer(6000, 8000) : random.integer(50, 800);

/** Other faults may hold an action up, but it must be carried out in the end. */
const ACTION_TIMEOUT_MS = 120_000;

/** Takes an action as `cellflow control` does. Healing takes the action `undo`, if there is one. */
async function act(grid: RemoteGrid, request: ActionRequest, undo?: ActionRequest): Promise<Heal> {
  if (!(await grid.act(request, ACTION_TIMEOUT_MS)))
    throw new Error(`No coordinator acknowledged a ${request.command}.`);
  return undo ? () => act(grid, undo) : NOTHING_TO_HEAL;
}

function switchPolicy({ cluster, grid, random }: FaultContext): Promise<Heal> {
  const { policy } = cluster.folder.scenario;
  const other = random.pick(POLICIES.filter((name) => name !== policy));
  return act(grid, { command: 'policy', policy: other }, { command: 'policy', policy });
}

/** Publishes random bytes, and valid MessagePack that is not a valid message, on the grid's subjects. */
function publishGarbage({ cluster, grid: { bus, subjects }, cell, random }: FaultContext): Promise<Heal> {
  const noise = Uint8Array.from({ length: random.integer(0, 200) }, () => random.integer(0, 255));
  const incompleteTick = toMsgpack({ kind: 'tick', round: random.integer(0, 1e9), body: {} });
  const targets = [
    subjects.inbox(cell),
    subjects.inbox(COORDINATOR),
    subjects.probe(at(cluster.shardOf(cell), 0), 0),
    subjects.crash(cell),
    subjects.coordinatorControl,
  ];
  if (random.chance(0.2)) targets.push(subjects.journal('round'), subjects.launcherControl);
  for (const subject of targets) for (const data of [noise, incompleteTick]) bus.publish(subject, data);
  return Promise.resolve(NOTHING_TO_HEAL);
}

export const FAULTS: Readonly<Record<FaultKind, Fault>> = {
  kill: {
    weight: 10,
    scope: 'cell',
    durationMs: (random) => random.integer(300, 3000),
    inject: ({ cluster, cell }) => cluster.kill(cell),
  },
  restart: { weight: 6, scope: 'cell', durationMs: instantaneous, inject: ({ cluster, cell }) => cluster.kill(cell) },
  pause: {
    weight: 2,
    scope: 'cell',
    durationMs: shortOrLongOutageMs,
    inject: ({ cluster, cell }) => cluster.pause(cell),
  },
  partition: {
    weight: 2,
    scope: 'cell',
    durationMs: shortOrLongOutageMs,
    inject: ({ cluster, cell }) => cluster.partition(cell),
  },
  duplicate: {
    weight: 3,
    scope: 'cell',
    durationMs: (random) => random.integer(1500, 3000),
    inject: ({ cluster, cell }) => cluster.duplicate(cell),
  },
  coordinator: {
    weight: 1,
    scope: 'grid',
    durationMs: instantaneous,
    inject: ({ cluster }) => cluster.killCoordinator(),
  },
  server: { weight: 1, scope: 'grid', durationMs: instantaneous, inject: ({ cluster }) => cluster.killServer() },
  scramble: {
    weight: 5,
    scope: 'none',
    durationMs: instantaneous,
    inject: ({ grid, cell }) => act(grid, { command: 'scramble', cells: [cell] }),
  },
  garbage: { weight: 2, scope: 'none', durationMs: instantaneous, inject: publishGarbage },
  policy: { weight: 1, scope: 'policy', durationMs: (random) => random.integer(300, 3000), inject: switchPolicy },
  close: {
    weight: 3,
    scope: 'service',
    durationMs: (random) => random.integer(300, 3000),
    inject: ({ grid, cell }) => act(grid, { command: 'close', cells: [cell] }, { command: 'open', cells: [cell] }),
  },
  clear: {
    weight: 2,
    scope: 'none',
    durationMs: instantaneous,
    inject: ({ grid, cell }) => act(grid, { command: 'clear', cells: [cell] }),
  },
};

/**
 * Yields an endless, seeded sequence of fault kinds. It starts with each kind once, in random order, so that even a
 * short campaign covers them all. After that, kinds are drawn by weight.
 */
export function* drawKinds(kinds: readonly FaultKind[], random: Random): Generator<FaultKind, never> {
  const ranked = kinds.map((kind) => ({ kind, rank: random.fraction() }));
  for (const { kind } of ranked.sort((a, b) => a.rank - b.rank)) yield kind;
  const weighted = kinds.flatMap((kind) => Array<FaultKind>(FAULTS[kind].weight).fill(kind));
  for (;;) yield random.pick(weighted);
}
