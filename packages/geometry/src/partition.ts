import { at } from '@cellflow/base';
import { flawsOfContact } from './contacts.ts';
import type { CellId, Floor, FloorCell, Neighbor } from './floor.ts';
import { buildMesh, type Mesh } from './mesh.ts';
import { floorOf } from './mode.ts';
import { refuseFlaws, tooSmall } from './partition-error.ts';
import { centroid, fromFirstVertex, type Polygon } from './polygon.ts';
import { regularize } from './regularize.ts';
import { fitsDisc, type MeasuredShape, measureShape } from './shape.ts';

function measureAll(polygons: readonly Polygon[], radius: number): MeasuredShape[] {
  const known = new Map<string, MeasuredShape>();
  return polygons.map((polygon) => {
    const key = fromFirstVertex(polygon)
      .map(({ x, y }) => `${x},${y}`)
      .join(' ');
    const measured = known.get(key) ?? measureShape(polygon, radius);
    known.set(key, measured);
    return measured;
  });
}

function assemble({ polygons, beyond }: Mesh, shapes: readonly MeasuredShape[], radius: number): Floor {
  const reaches = (from: CellId, to: CellId): boolean =>
    at(at(shapes, from).innerSides, at(beyond, from).indexOf(to)) !== null;
  const cells = polygons.map((polygon, cell): FloorCell => {
    const neighbors: Neighbor[] = at(beyond, cell)
      .flatMap((id, side) => (id !== undefined && reaches(cell, id) && reaches(id, cell) ? { id, side } : []))
      .toSorted((a, b) => a.id - b.id);
    return { name: String(cell + 1), center: centroid(polygon), shape: at(shapes, cell).shape, neighbors };
  });
  return floorOf(cells, radius);
}

/**
 * A floor of one or more convex polygons in either winding, numbered from 1 in their order. Throws `PartitionError` if
 * they are no partition, or a disc of the radius does not fit one of them.
 */
export function polygonFloor(polygons: readonly Polygon[], radius: number): Floor {
  const mesh = buildMesh(polygons);
  const shapes = measureAll(mesh.polygons, radius);
  refuseFlaws(shapes.flatMap((shape, cell) => (fitsDisc(shape) ? [] : tooSmall(cell, radius))));
  refuseFlaws(flawsOfContact(mesh));

  const asWritten = assemble(mesh, shapes, radius);
  const exact = asWritten.mode === 'single' ? regularize(mesh) : undefined;
  if (!exact) return asWritten;
  const exactShapes = measureAll(exact, radius);
  const regular = assemble(mesh, exactShapes, radius);
  return regular.mode === 'many' && exactShapes.every(fitsDisc) ? regular : asWritten;
}
