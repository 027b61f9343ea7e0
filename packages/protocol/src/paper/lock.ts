/**
 * The paper's Lock, as one cell runs it. Paths that overlap form a group, and each group has one lock. A cell finds the
 * paths that cross it (paths.ts), takes part in its group's waves (wave.ts), and adds its observations to the snapshot
 * (snapshot.ts). The group's root also decides which color holds the lock (mutex.ts).
 */
import { assert } from '@cellflow/base';
import type { Cargo } from '../cargo.ts';
import { type Cell, type Color, isTarget, type Port, type SharedConfig } from '../cell.ts';
import { deepEqual, reuseIfEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import { turnSize } from '../priority.ts';
import type { Routes } from '../route.ts';
import type { LockDecision, MutexNote, PaperNotes, Refusal, SnapshotAggregate } from './messages.ts';
import { decide, needsAnotherSnapshot, release, UNSETTLED } from './mutex.ts';
import { findPaths, inZone, isLink, markZones, type Path, pathOf, sharedUpstream } from './paths.ts';
import { type LastSeen, localAggregate, type LocalObservation, mergeAggregates, updateLastSeen } from './snapshot.ts';
import { isRoot } from './tree.ts';
import { noWave, propagate, startWave, updateEcho, type Wave, waveNote } from './wave.ts';

type LockWave = Wave<LockDecision, SnapshotAggregate>;

export interface LockState {
  /** The paths that cross this cell, in ascending order of color. */
  readonly paths: readonly Path[];
  /** Whether several paths cross this cell, or did until recently (see `unsharedSince`). */
  readonly shared: boolean;
  /**
   * The round in which a shared cell was left with a single path. Paths come and go while routes are being repaired, so
   * the cell still counts as shared until a wave that started later has been confirmed. Null at all other times.
   */
  readonly unsharedSince: number | null;
  /** The latest round in which a zone of the group grew or its root changed. It is flooded along the paths. */
  readonly changedAt: number;
  readonly wave: LockWave;
  readonly lastSeen: readonly LastSeen[];
  /** How many entities have entered the holder's zone at this cell, and the turn that the count belongs to. */
  readonly admitted: { readonly turn: number; readonly count: number };
}

/** The state of a cell that no path crosses. */
export const NO_LOCK: LockState = {
  paths: [],
  shared: false,
  unsharedSince: null,
  changedAt: 0,
  wave: noWave(UNSETTLED),
  lastSeen: [],
  admitted: { turn: 0, count: 0 },
};

/** A request to add entities of a color to this cell. */
export interface EntryRequest {
  /** The neighbor that wants to move here, or null if one of the cell's own sources wants to place an entity. */
  readonly port: Port | null;
  readonly color: Color;
}

export interface LockInputs {
  readonly round: number;
  readonly cargo: Cargo;
  readonly routes: Routes;
  readonly neighborNotes: NeighborNotes<PaperNotes>;
  readonly requests: readonly EntryRequest[];
}

/**
 * Whether granting the request would bring entities into their color's zone from outside it. Only these entrances are
 * ever closed, so entities that are already in the zone can continue to its end.
 */
export function entersZone(
  paths: readonly Path[],
  { port, color }: EntryRequest,
  neighborNotes: NeighborNotes<PaperNotes>,
): boolean {
  const path = pathOf(paths, color);
  return path !== undefined && inZone(path) && (port === null || !sharedUpstream(neighborNotes, port, color));
}

/** Whether the root's decision is valid: it is based on a wave that started after the group's latest known change. */
export function isSettled({ wave, changedAt }: Pick<LockState, 'wave' | 'changedAt'>): boolean {
  return wave.broadcast.order.basis > changedAt;
}

function admittedInTurn({ admitted, wave }: Pick<LockState, 'admitted' | 'wave'>): number {
  return admitted.turn === wave.broadcast.order.turn ? admitted.count : 0;
}

function nextUnsharedSince(old: LockState, pathCount: number, round: number): number | null {
  if (pathCount > 1 || !old.shared) return null;
  const since = Math.min(old.unsharedSince ?? round, round);
  return old.wave.broadcast.confirmed > since ? null : since;
}

/** Whether this cell has just become shared, or has just become part of some color's zone. */
function zoneGrew(old: LockState, paths: readonly Path[], shared: boolean): boolean {
  const wasInZone = (color: Color): boolean => old.paths.some((path) => path.color === color && inZone(path));
  return (shared && !old.shared) || paths.some((path) => inZone(path) && !wasInZone(path.color));
}

function observe(
  paths: readonly Path[],
  shared: boolean,
  { cargo, routes, neighborNotes, requests }: LockInputs,
): LocalObservation {
  // Keeps only colors that have a path here, each once and in ascending order.
  const colorsOf = (items: readonly { readonly color: Color }[]): Color[] =>
    paths.map(({ color }) => color).filter((color) => items.some((item) => item.color === color));
  const cargoPath = pathOf(paths, cargo.color);
  const colorInZone = cargoPath && inZone(cargoPath) ? cargoPath.color : null;
  const hasRoute = colorInZone !== null && routes.dist[colorInZone] !== null;
  const isBlocked = ({ port, color }: EntryRequest): boolean =>
    port !== null && cargo.color !== null && cargo.color !== color;
  return {
    colors: colorsOf(paths),
    shared,
    inside: hasRoute ? colorInZone : null,
    stranded: hasRoute ? null : colorInZone,
    entering: colorsOf(requests.filter((request) => entersZone(paths, request, neighborNotes))),
    blocked: colorsOf(requests.filter(isBlocked)),
  };
}

/** The extra step that the root runs: it revokes the lock if the group has changed, or acts on a completed snapshot. */
function runRoot(wave: LockWave, changedAt: number, config: SharedConfig, round: number): LockWave {
  const decision = wave.broadcast.order;
  // A `basis` that is not in the past is corrupt, and would make the decision outlive later changes.
  const corrupt = decision.basis >= round;
  const settled = isSettled({ wave, changedAt }) && !corrupt;
  if (corrupt || (!settled && decision.holder !== null)) {
    return startWave(wave, round, { ...release(decision), basis: 0 });
  }
  const { echo } = wave;
  if (!echo) return wave;
  // Something changed while the snapshot was being collected, so it is taken again.
  if (!echo.quiet || echo.number <= changedAt) return startWave(wave, round, decision);

  const snapshot = echo.findings;
  const basis = settled ? decision.basis : echo.number;
  const next = decide({ ...decision, basis, lcs: snapshot.colors }, snapshot, config, round);
  assert(
    decision.holder === null || next.holder === null || next.holder === decision.holder,
    'the lock is released before another color gets it',
  );
  // Waves stop when there is nothing to announce or wait for, so that idle cells can sleep. Echoes are still updated,
  // so the root learns of a new request without starting a wave.
  const needsWave = echo.again || needsAnotherSnapshot(next) || !deepEqual(decision, next);
  return needsWave ? startWave(wave, round, next) : wave;
}

/** Computes the cell's lock state for this round. `paths` keeps its identity if the paths did not change. */
export function updateLock(cell: Cell, old: LockState, inputs: LockInputs): LockState {
  const { round, cargo, routes, neighborNotes } = inputs;
  const found = findPaths(cell, cargo.color, routes, neighborNotes);
  if (found.length === 0) return NO_LOCK;
  if (cell.config.colors.length === 1) {
    return reuseIfEqual(old, { ...NO_LOCK, paths: markZones(found, false, routes, neighborNotes) });
  }

  // Paths and zones
  const unsharedSince = nextUnsharedSince(old, found.length, round);
  const shared = found.length > 1 || unsharedSince !== null;
  const paths = reuseIfEqual(old.paths, markZones(found, shared, routes, neighborNotes));

  // The tree, and the decision that comes down it
  const links = [...neighborNotes.keys()].filter((port) => isLink(paths, port));
  const notes = neighborNotes.map((neighbor, port) => (links.includes(port) ? (neighbor?.mutex ?? null) : null));
  let wave = propagate(old.wave, {
    round,
    // Targets make stable roots: every path with a route ends at one, and they rarely leave a group.
    candidate: paths.some(({ color }) => isTarget(cell, color)) ? cell.id : null,
    notes,
    disturbed: paths !== old.paths || shared !== old.shared,
    initialDecision: UNSETTLED,
  });
  const changedHere = wave.tree.root !== old.wave.tree.root || zoneGrew(old, paths, shared);
  const latestChange = notes.reduce((max, note) => Math.max(max, note?.changedAt ?? 0), old.changedAt);
  const changedAt = changedHere ? round : Math.min(latestChange, round);

  // The snapshot that goes up the tree
  const observation = observe(paths, shared, inputs);
  const lastSeen = reuseIfEqual(old.lastSeen, updateLastSeen(old.lastSeen, observation, round));
  const { batch } = cell.config;
  const admitted = Math.min(batch, admittedInTurn({ admitted: old.admitted, wave }));
  const since = wave.broadcast.number;
  wave = updateEcho(wave, {
    links,
    notes,
    echoes: neighborNotes.map((neighbor) => neighbor?.snapshot ?? null),
    needsAnotherWave: unsharedSince !== null,
    aggregate: (fromChildren) =>
      fromChildren.reduce(
        (a, b) => mergeAggregates(a, b, batch),
        localAggregate(since, lastSeen, observation, admitted),
      ),
  });
  if (isRoot(wave.tree)) wave = runRoot(wave, changedAt, cell.config, round);
  return { paths, shared, unsharedSince, changedAt, wave, lastSeen, admitted: old.admitted };
}

/**
 * Why the lock forbids a request to enter this cell, or null if it allows it. The paper checks the lock of the cell
 * that the entities come from, which leaves the first shared cell unguarded.
 */
export function lockRefusal(
  cell: Cell,
  state: LockState,
  request: EntryRequest,
  neighborNotes: NeighborNotes<PaperNotes>,
): Refusal | null {
  const path = pathOf(state.paths, request.color);
  if (!path || (request.port !== null && !path.feeders.includes(request.port))) return { cause: 'route', color: null };
  const entering = entersZone(state.paths, request, neighborNotes);
  if (!state.shared && !entering) return null;

  const { holder, open, contested, outranked } = state.wave.broadcast.order;
  if (!isSettled(state)) return { cause: 'unsettled', color: null };
  if (holder !== request.color) return { cause: 'lock', color: holder };
  const batchFull = contested && admittedInTurn(state) >= turnSize(cell.config, outranked);
  return entering && (!open || batchFull) ? { cause: 'closed', color: null } : null;
}

/** Records that `count` more entities have entered the holder's zone at this cell. */
export function countAdmitted(state: LockState, count: number): LockState {
  return { ...state, admitted: { turn: state.wave.broadcast.order.turn, count: admittedInTurn(state) + count } };
}

export function mutexNote({ wave, changedAt }: LockState, port: Port): MutexNote {
  return Object.assign(waveNote(wave, port), { changedAt });
}
