/** Lock: one cell's part in its group's mutex and snapshot. */
import type { Cargo } from '../cargo.ts';
import type { Cell, Color, Port } from '../cell.ts';
import { deepEqual, reuseIfEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import type { Findings, MutexNote, Order, PaperNotes, Refusal } from './messages.ts';
import { decide, needsWatching, released, UNSETTLED } from './mutex.ts';
import { findPaths, inZone, isLink, markZones, type Path, pathOf, sharedBehind } from './paths.ts';
import { findingsSince, merge, type Scene, sight, type Sighting } from './snapshot.ts';
import { isRoot } from './tree.ts';
import { feedBack, launch, noWave, propagate, type Wave, waveNote } from './wave.ts';

export interface Lock {
  readonly paths: readonly Path[];
  readonly shared: boolean;
  /**
   * The round in which the second path left this cell. Paths flicker while routes are being repaired, so the cell
   * counts as shared until a later wave has been confirmed.
   */
  readonly lapsedAt: number | null;
  /** The latest round in which a zone of the group grew or its root changed. It spreads along the paths. */
  readonly changedAt: number;
  readonly wave: Wave<Order, Findings>;
  readonly sightings: readonly Sighting[];
  /** How many entities entered the holder's zone here in the turn named. */
  readonly admitted: { readonly turn: number; readonly count: number };
}

export const NO_LOCK: Lock = {
  paths: [],
  shared: false,
  lapsedAt: null,
  changedAt: 0,
  wave: noWave(UNSETTLED),
  sightings: [],
  admitted: { turn: 0, count: 0 },
};

/** A neighbor that wants to move here, or (with no port) one of the cell's own sources that wants to place. */
export interface Request {
  readonly port: Port | null;
  readonly color: Color;
}

export interface LockInputs {
  readonly round: number;
  readonly cargo: Cargo;
  readonly routes: Routes;
  readonly neighborNotes: NeighborNotes<PaperNotes>;
  readonly requests: readonly Request[];
}

/** Whether granting the request would bring an entity into its zone. Only such a first entrance ever closes. */
export function enters(
  paths: readonly Path[],
  { port, color }: Request,
  neighborNotes: NeighborNotes<PaperNotes>,
): boolean {
  const path = pathOf(paths, color);
  return path !== undefined && inZone(path) && (port === null || !sharedBehind(neighborNotes, port, color));
}

export function isSettled({ wave, changedAt }: Pick<Lock, 'wave' | 'changedAt'>): boolean {
  return wave.broadcast.order.basis > changedAt;
}

function admittedInTurn({ admitted, wave }: Pick<Lock, 'admitted' | 'wave'>): number {
  return admitted.turn === wave.broadcast.order.turn ? admitted.count : 0;
}

function lapse(old: Lock, pathCount: number, round: number): number | null {
  if (pathCount > 1 || !old.shared) return null;
  const since = Math.min(old.lapsedAt ?? round, round);
  return old.wave.broadcast.confirmed > since ? null : since;
}

function grew(old: Lock, paths: readonly Path[], shared: boolean): boolean {
  const wasInZone = (color: Color): boolean => old.paths.some((path) => path.color === color && inZone(path));
  return (shared && !old.shared) || paths.some((path) => inZone(path) && !wasInZone(path.color));
}

function observe(
  paths: readonly Path[],
  shared: boolean,
  { cargo, routes, neighborNotes, requests }: LockInputs,
): Scene {
  const colorsOf = (some: readonly { readonly color: Color }[]): Color[] =>
    paths.map(({ color }) => color).filter((color) => some.some((other) => other.color === color));
  const held = pathOf(paths, cargo.color);
  const zoned = held && inZone(held) ? held.color : null;
  const routed = zoned !== null && routes.dist[zoned] !== null;
  return {
    colors: colorsOf(paths),
    shared,
    inside: routed ? zoned : null,
    stranded: routed ? null : zoned,
    entering: colorsOf(requests.filter((request) => enters(paths, request, neighborNotes))),
    blocked: colorsOf(requests.filter(({ port, color }) => port !== null && (cargo.color ?? color) !== color)),
  };
}

/** The root's step: act on a snapshot that has come back, or withdraw the lock if the group has changed. */
function lead(wave: Lock['wave'], changedAt: number, batch: number, round: number): Lock['wave'] {
  const { order } = wave.broadcast;
  const settled = isSettled({ wave, changedAt }) && order.basis < round;
  if (!settled && (order.holder !== null || order.basis >= round)) {
    return launch(wave, round, { ...released(order), basis: 0 });
  }
  const { echo } = wave;
  if (!echo) return wave;
  if (!echo.quiet || echo.number <= changedAt) return launch(wave, round, order);

  const basis = settled ? order.basis : echo.number;
  const next = decide({ ...order, basis, lcs: echo.findings.colors }, echo.findings, batch, round);
  return echo.again || needsWatching(next) || !deepEqual(order, next) ? launch(wave, round, next) : wave;
}

export function lock(cell: Cell, old: Lock, inputs: LockInputs): Lock {
  const { round, cargo, routes, neighborNotes } = inputs;
  const found = findPaths(cell, cargo.color, routes, neighborNotes);
  if (found.length === 0) return NO_LOCK;
  if (cell.config.colors.length === 1)
    return reuseIfEqual(old, { ...NO_LOCK, paths: markZones(found, false, routes, neighborNotes) });

  const lapsedAt = lapse(old, found.length, round);
  const shared = found.length > 1 || lapsedAt !== null;
  const paths = reuseIfEqual(old.paths, markZones(found, shared, routes, neighborNotes));

  const links = [...neighborNotes.keys()].filter((port) => isLink(paths, port));
  const notes = neighborNotes.map((theirs, port) => (links.includes(port) ? (theirs?.mutex ?? null) : null));
  let wave = propagate(old.wave, {
    round,
    // Every path with a route ends in a target, and targets seldom leave a group, so they make lasting roots.
    candidate: paths.some(({ color }) => cell.targets.includes(color)) ? cell.id : null,
    notes,
    disturbed: paths !== old.paths || shared !== old.shared,
    firstOrder: UNSETTLED,
  });
  const changedHere = wave.tree.root !== old.wave.tree.root || grew(old, paths, shared);
  const latest = notes.reduce((most, note) => Math.max(most, note?.changedAt ?? 0), old.changedAt);
  const changedAt = changedHere ? round : Math.min(latest, round);

  const scene = observe(paths, shared, inputs);
  const sightings = reuseIfEqual(old.sightings, sight(old.sightings, scene, round));
  const { batch } = cell.config;
  const admitted = Math.min(batch, admittedInTurn({ admitted: old.admitted, wave }));
  const since = wave.broadcast.number;
  wave = feedBack(wave, {
    links,
    notes,
    echoes: neighborNotes.map((theirs) => theirs?.snapshot ?? null),
    again: lapsedAt !== null,
    gather: (below) => below.reduce((a, b) => merge(a, b, batch), findingsSince(since, sightings, scene, admitted)),
  });
  if (isRoot(wave.tree)) wave = lead(wave, changedAt, batch, round);
  return { paths, shared, lapsedAt, changedAt, wave, sightings, admitted: old.admitted };
}

/** Why the lock forbids a request, or null if it does not. It is the receiver's lock that counts. */
export function lockRefusal(
  cell: Cell,
  state: Lock,
  request: Request,
  neighborNotes: NeighborNotes<PaperNotes>,
): Refusal | null {
  const path = pathOf(state.paths, request.color);
  if (!path || (request.port !== null && !path.feeders.includes(request.port))) return { cause: 'route', color: null };
  const entering = enters(state.paths, request, neighborNotes);
  if (!state.shared && !entering) return null;

  const { holder, open, contested } = state.wave.broadcast.order;
  if (!isSettled(state)) return { cause: 'unsettled', color: null };
  if (holder !== request.color) return { cause: 'lock', color: holder };
  const full = contested && admittedInTurn(state) >= cell.config.batch;
  return entering && (!open || full) ? { cause: 'closed', color: null } : null;
}

export function countAdmitted(state: Lock, count: number): Lock {
  return { ...state, admitted: { turn: state.wave.broadcast.order.turn, count: admittedInTurn(state) + count } };
}

export function mutexNote({ wave, changedAt }: Lock, port: Port): MutexNote {
  return Object.assign(waveNote(wave, port), { changedAt });
}
