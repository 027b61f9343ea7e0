/** The snapshot: what each cell has seen of the traffic in its group's zones, merged on the way to the root. */
import type { Color } from '../cell.ts';
import type { Findings } from './messages.ts';

/** When one color's traffic was last seen on this cell. */
export interface Sighting {
  readonly color: Color;
  /** The latest round at whose start the cell, being in the color's zone, held it. */
  readonly heldAt: number;
  /** The latest round in which the color asked to enter its zone here. */
  readonly askedAt: number;
}

/** What one cell sees at the start of a round. */
export interface Scene {
  /** The colors whose path leads over the cell. */
  readonly colors: readonly Color[];
  readonly shared: boolean;
  /** The color of the cell's entities, if they are in their zone and have a route. */
  readonly inside: Color | null;
  /** The same, if they have none. */
  readonly stranded: Color | null;
  readonly entering: readonly Color[];
  readonly blocked: readonly Color[];
}

export function sight(old: readonly Sighting[], scene: Scene, round: number): Sighting[] {
  return scene.colors.map((color) => {
    const { heldAt = 0, askedAt = 0 } = old.find((sighting) => sighting.color === color) ?? {};
    return {
      color,
      heldAt: scene.inside === color ? round : Math.min(heldAt, round),
      askedAt: scene.entering.includes(color) ? round : Math.min(askedAt, round),
    };
  });
}

/**
 * One cell's findings for the wave that began in round `since`. They look back to that round, so an entity cannot
 * hide by moving from a cell that has yet to echo to one that already has.
 */
export function findingsSince(since: number, sightings: readonly Sighting[], scene: Scene, admitted: number): Findings {
  const inside = sightings.filter(({ heldAt }) => heldAt >= since).map(({ color }) => color);
  return {
    colors: scene.colors,
    inside,
    onShared: scene.shared ? inside : [],
    stranded: scene.stranded === null ? [] : [scene.stranded],
    blocked: scene.blocked,
    waiting: sightings.filter(({ askedAt }) => askedAt >= since).map(({ color }) => color),
    admitted,
  };
}

function union(a: readonly Color[], b: readonly Color[]): readonly Color[] {
  return b.every((color) => a.includes(color)) ? a : [...new Set([...a, ...b])].sort((x, y) => x - y);
}

export function merge(a: Findings, b: Findings, batch: number): Findings {
  return {
    colors: union(a.colors, b.colors),
    inside: union(a.inside, b.inside),
    onShared: union(a.onShared, b.onShared),
    stranded: union(a.stranded, b.stranded),
    blocked: union(a.blocked, b.blocked),
    waiting: union(a.waiting, b.waiting),
    admitted: Math.min(batch, a.admitted + b.admitted),
  };
}
