/** Tolls: what a step to a neighbor costs a color beyond the hop itself, because of the other colors' paths. */
import { at } from '@cellflow/base';
import { cross } from '@cellflow/geometry';
import { type Cell, type Color, type Port, sideAt } from '../cell.ts';
import { isOpen } from '../closed.ts';
import { type Flow, FULL_LOAD } from './messages.ts';
import type { Path } from './paths.ts';
import type { Neighbors } from './round-context.ts';

/** One color's toll for the step to each neighbor, by port. It is empty if all are 0. */
export type Tolls = readonly number[];
export const NO_TOLLS: Tolls = [];

export const HOP_COST = 10;

// These tolls are for one other color at full load.

/** For using a cell that it uses. Entities that follow each other delay each other little. */
const SHARING_TOLL = 8;
/** For leaving that cell by another side than it does, which happens once for each time that two paths meet. */
const CROSSING_TOLL = 80;
/** For a step that it takes the opposite way. Only one direction can move at a time there. */
const OPPOSING_TOLL = 700;
/** Each further color on a cell raises the first two tolls by this share, because delay grows faster than load. */
const CROWDING_SURCHARGE = 0.5;
/** For a step with a wall on its left only. It only breaks ties. */
const KEEP_RIGHT_TOLL = 1;

/** The least sine of the angle between two sides for one to count as being to the left or right of the other. */
const SIDEWAYS = 0.1;

/** A hop costs the time that it takes, so it is dearer on a cell that is slower than the scenario's speed. */
export function hopCost({ speed, config }: Cell): number {
  return Math.max(1, Math.round((HOP_COST * config.entities.speed) / speed));
}

export const stepCost = (cell: Cell, tolls: Tolls, port: Port): number =>
  hopCost(cell) + (tolls.length > 0 ? (tolls[port] ?? 0) : 0);

/** The side on which a step toward the port has a wall, if it has an open neighbor on the other. */
function wallSide(cell: Cell, port: Port, neighbors: Neighbors): 'left' | 'right' | null {
  const { normal } = sideAt(cell, port);
  let [isLeftOpen, isRightOpen] = [false, false];
  for (let other = 0; other < neighbors.length; other++) {
    const sine =
      isOpen(neighbors[other]) && at(cell.neighbors, other).way !== 'wall'
        ? cross(normal, sideAt(cell, other).normal)
        : 0;
    isLeftOpen ||= sine < -SIDEWAYS;
    isRightOpen ||= sine > SIDEWAYS;
  }
  if (isLeftOpen === isRightOpen) return null;
  return isLeftOpen ? 'right' : 'left';
}

/** The load of the flows of other colors, where 1 is one color at full load. */
function loadOfOthers<Entry extends Flow>(
  flows: readonly Entry[],
  color: Color,
  counts: (flow: Entry) => boolean = () => true,
): number {
  let load = 0;
  for (const flow of flows) if (flow.color !== color && counts(flow)) load += flow.load;
  return load / FULL_LOAD;
}

/**
 * The color's tolls on this cell, given the paths that cross it.
 *
 * Colors keep right. Along a wall on its right, a color pays nothing for a color that it opposes, so only the one in the wrong
 * lane is driven out. If both paid, then two lanes that each carry one direction, but on the wrong sides for one stretch,
 * would stay that way: no single color could change lanes without opposing all the others.
 */
export function tollsFor(cell: Cell, color: Color, paths: readonly Path[], neighbors: Neighbors): Tolls {
  const tolls = neighbors.map((notes, port) => {
    const wall = wallSide(cell, port, neighbors);
    const keepRight = wall === 'left' ? KEEP_RIGHT_TOLL : 0;
    if (paths.length === 0 && !notes?.path) return keepRight;
    const counted = wall === 'right' ? paths.filter(({ upstream }) => !upstream.includes(port)) : paths;
    const sharing = loadOfOthers(counted, color);
    const crossing = loadOfOthers(counted, color, ({ next }) => next !== port);
    const opposing = notes?.path && wall !== 'right' ? loadOfOthers(notes.path, color) : 0;
    const surcharge = 1 + CROWDING_SURCHARGE * Math.max(0, sharing - 1);
    return (
      keepRight + Math.round((SHARING_TOLL * sharing + CROSSING_TOLL * crossing) * surcharge + OPPOSING_TOLL * opposing)
    );
  });
  return tolls.some((toll) => toll > 0) ? tolls : NO_TOLLS;
}
