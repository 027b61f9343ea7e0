import { at } from '@cellflow/base';
import { add, courseTo, crossingOffset, depth, type Floor, landingPoint, ORIGIN, type Point } from '../src/index.ts';
import { innerSidesOf } from '../src/shape.ts';

/**
 * The greatest distance by which a disc protrudes from its cell when it leaves through a side or lands on the neighbor.
 * Discs start at the corners of the region that their centers may occupy, which are the worst cases.
 */
export function maxOverhang({ cells, mode }: Floor, radius: number): number {
  let worst = 0;
  cells.forEach((cell, id) => {
    const starts = innerSidesOf(cell.shape, radius).flatMap((inner) => (inner ? [inner.from, inner.to] : []));
    for (const neighbor of cell.neighbors) {
      const receiver = at(cells, neighbor.id);
      const exit = at(cell.shape.sides, neighbor.side);
      const entry = at(receiver.shape.sides, receiver.neighbors.find((back) => back.id === id)?.side ?? -1);
      for (const start of starts) {
        const offset: Point =
          mode === 'many' ? crossingOffset(exit, start, courseTo(exit, start, mode, radius)) : ORIGIN;
        const [leaving, landing] = [add(exit.innerMiddle, offset), landingPoint(entry, offset)];
        worst = Math.max(
          worst,
          ...cell.shape.sides.map((side) => radius - depth(leaving, side)),
          ...receiver.shape.sides.map((side) => radius - depth(landing, side)),
          Math.abs(depth(landing, entry) - radius),
        );
      }
    }
  });
  return worst;
}
