import { at } from '@cellflow/base';
import { floorOf } from './capacity-mode.ts';
import { findContactFlaws } from './contact-flaws.ts';
import type { CellId, Floor, FloorCell, Neighbor } from './floor.ts';
import { buildMesh, type Mesh } from './mesh.ts';
import { throwIfFlaws, tooSmallFlaw } from './partition-error.ts';
import { centroid, type Polygon, relativeToFirstVertex } from './polygon.ts';
import { regularize } from './recover-exact-shapes.ts';
import { fitsDisc, type MeasuredShape, measureShape } from './shape.ts';

function measureAll(polygons: readonly Polygon[], radius: number): MeasuredShape[] {
  const cache = new Map<string, MeasuredShape>();
  return polygons.map((polygon) => {
    const key = relativeToFirstVertex(polygon)
      .map(({ x, y }) => `${x},${y}`)
      .join(' ');
    const measured = cache.get(key) ?? measureShape(polygon, radius);
    cache.set(key, measured);
    return measured;
  });
}

function assemble({ polygons, adjacent }: Mesh, shapes: readonly MeasuredShape[], radius: number): Floor {
  const canTouchSideTo = (from: CellId, to: CellId): boolean =>
    at(at(shapes, from).innerSides, at(adjacent, from).indexOf(to)) !== null;
  const cells = polygons.map((polygon, cell): FloorCell => {
    const neighbors: Neighbor[] = at(adjacent, cell)
      .flatMap((id, side) =>
        id !== undefined && canTouchSideTo(cell, id) && canTouchSideTo(id, cell) ? { id, side } : [],
      )
      .toSorted((a, b) => a.id - b.id);
    return { name: String(cell + 1), center: centroid(polygon), shape: at(shapes, cell).shape, neighbors };
  });
  return floorOf(cells, radius);
}

/**
 * Builds a floor from one or more convex polygons, in either winding. Cells are named by their position in the list,
 * from 1. Throws `PartitionError` if the polygons do not form a partition, or if a disc of the radius does not fit in
 * one of them.
 */
export function polygonFloor(polygons: readonly Polygon[], radius: number): Floor {
  const mesh = buildMesh(polygons);
  const shapes = measureAll(mesh.polygons, radius);
  throwIfFlaws(shapes.flatMap((shape, cell) => (fitsDisc(shape) ? [] : tooSmallFlaw(cell, radius))));
  throwIfFlaws(findContactFlaws(mesh));

  const asWritten = assemble(mesh, shapes, radius);
  // Rounded coordinates may be the only reason for mode `single`. If exact shapes allow mode `many`, use those.
  const exact = asWritten.mode === 'single' ? regularize(mesh) : undefined;
  if (!exact) return asWritten;
  const exactShapes = measureAll(exact, radius);
  const regular = assemble(mesh, exactShapes, radius);
  return regular.mode === 'many' && exactShapes.every(fitsDisc) ? regular : asWritten;
}
