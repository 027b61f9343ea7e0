/** Reads GeoJSON (RFC 7946) as a layout. */
import { formatInteger, formatValue } from '../format-values.ts';
import { LIMITS } from '../limits.ts';
import type { ParsedYaml } from '../parse-yaml.ts';
import { type InputPolygon, type NamedPoint, preparePolygons } from '../polygon-layout.ts';
import type { LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import { type InputLocation, type Problems, within } from '../problems.ts';
import type { Coordinates } from '../schema.ts';
import { member } from './json.ts';

const WEB_MERCATOR = /\b(3857|900913)$/;

function listAt(value: unknown, location: InputLocation, problems: Problems): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return problems.stop(location, `expected a list, not ${formatValue(value)}. Export the file again as GeoJSON.`);
}

const isCoordinate = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) <= LIMITS.coordinate;

function readPosition(position: unknown, locate: () => InputLocation, problems: Problems): Coordinates {
  const [x, y] = Array.isArray(position) ? (position as unknown[]) : [];
  // Adding 0 turns -0, which a stored scenario cannot represent, into 0.
  if (isCoordinate(x) && isCoordinate(y)) return [x + 0, y + 0];
  return problems.stop(
    locate(),
    `expected a position [x, y] within ±${formatInteger(LIMITS.coordinate)}, not ${formatValue(position)}.`,
  );
}

function readRings(coordinates: unknown, location: InputLocation, problems: Problems): Coordinates[][] {
  const rings = listAt(coordinates, location, problems);
  return Array.from({ length: Math.max(1, rings.length) }, (_, ring) => {
    const positions = listAt(rings[ring], within(location, ring), problems);
    if (positions.length < 3)
      problems.stop(location, `this polygon has ${positions.length} positions. Give it 3 or more corners.`);
    const vertices = positions.map((position, index) =>
      readPosition(position, () => within(location, ring, index), problems),
    );
    // A ring repeats its first position at the end.
    const isClosed = vertices.length > 3 && String(vertices[0]) === String(vertices.at(-1));
    return isClosed ? vertices.slice(0, -1) : vertices;
  });
}

/** The property `name`, or else the feature's id if that is text. */
function nameOfFeature(feature: unknown): string | undefined {
  const id = member(feature, 'id');
  const name = member(member(feature, 'properties'), 'name') ?? (typeof id === 'string' ? id : undefined);
  return typeof name === 'string' || typeof name === 'number' ? String(name).trim() || undefined : undefined;
}

/** Reads the polygons in the file's order, and the points that have a name. */
export function readGeoJson(
  { value: root, location: file }: ParsedYaml,
  options: LayoutOptions,
  problems: Problems,
): PreparedLayout {
  const polygons: InputPolygon[] = [];
  const points: NamedPoint[] = [];
  const addPolygon = (coordinates: unknown, location: InputLocation, name: string | undefined): void => {
    polygons.push({ rings: readRings(coordinates, location, problems), name, location });
  };
  const collect = (value: unknown, location: InputLocation, name: string | undefined): void => {
    const each = (key: string, read: typeof collect): void =>
      listAt(member(value, key), within(location, key), problems).forEach((item, index) =>
        read(item, within(location, key, index), name),
      );
    const type = member(value, 'type');
    const kind = typeof type === 'string' ? type.toLowerCase() : type;
    if (kind === 'featurecollection') each('features', collect);
    else if (kind === 'geometrycollection') each('geometries', collect);
    // A feature may have no place.
    else if (kind === 'feature' && member(value, 'geometry') === null) return;
    else if (kind === 'feature') collect(member(value, 'geometry'), within(location, 'geometry'), nameOfFeature(value));
    else if (kind === 'multipolygon') each('coordinates', addPolygon);
    else if (kind === 'polygon') addPolygon(member(value, 'coordinates'), within(location, 'coordinates'), name);
    else if (kind === 'point' && name !== undefined)
      points.push({
        name,
        at: readPosition(member(value, 'coordinates'), () => within(location, 'coordinates'), problems),
      });
    else
      problems.add(
        location,
        `expected a GeoJSON polygon, but its type is ${formatValue(type)}. Keep only polygons, and points that have a name.`,
      );
  };
  collect(root, file, undefined);
  const crs = member(member(member(root, 'crs'), 'properties'), 'name');
  if (typeof crs === 'string' && WEB_MERCATOR.test(crs))
    problems.warn(
      { file: file.file },
      'Web Mercator stretches lengths, by half at 48° of latitude. Export the file in EPSG:4326, and use lonlat.',
    );
  problems.throwIfAny();
  if (polygons.length === 0) problems.stop(file, 'the file has no polygons. Give it one for each cell.');
  return preparePolygons(polygons, points, options, { file: file.file }, problems);
}
