/** Turns longitudes and latitudes into meters. */
import { formatInteger } from './format-values.ts';
import { LIMITS } from './limits.ts';
import type { InputLocation, Problems } from './problems.ts';
import type { Coordinates } from './schema.ts';

// The WGS 84 ellipsoid, which GeoJSON uses.
const EQUATORIAL_RADIUS_METERS = 6_378_137;
const ECCENTRICITY_SQUARED = 0.006_694_379_990_14;
const RADIANS_PER_DEGREE = Math.PI / 180;

export interface Bounds {
  readonly min: Coordinates;
  readonly max: Coordinates;
}

export function boundsOf(points: readonly Coordinates[]): Bounds {
  const min: Coordinates = [Infinity, Infinity];
  const max: Coordinates = [-Infinity, -Infinity];
  for (const point of points) {
    for (const axis of [0, 1] as const) {
      min[axis] = Math.min(min[axis], point[axis]);
      max[axis] = Math.max(max[axis], point[axis]);
    }
  }
  return { min, max };
}

const isOnEarth = ([lon, lat]: Coordinates): boolean => Math.abs(lon) <= 180 && Math.abs(lat) <= 90;

/** A floor in degrees spans less than one, and lies far from [0, 0] for its size. */
export function looksLikeDegrees(points: readonly Coordinates[]): boolean {
  const { min, max } = boundsOf(points);
  const extent = Math.max(max[0] - min[0], max[1] - min[1]);
  return isOnEarth(min) && isOnEarth(max) && extent < 1 && Math.max(...min.map(Math.abs)) > 2 * extent;
}

/**
 * An equirectangular projection that is true at the middle latitude of the points. It measures east from the westernmost
 * point, and north from the southernmost.
 */
export function projectionFor(
  points: readonly Coordinates[],
  location: InputLocation,
  problems: Problems,
): (point: Coordinates) => Coordinates {
  const stray = points.find((point) => !isOnEarth(point));
  if (stray) {
    problems.stop(
      location,
      `[${stray.join(', ')}] is not a longitude and a latitude, in that order. If the coordinates are lengths, remove lonlat.`,
    );
  }
  // A floor may lie across the 180th meridian.
  const reference = points[0]?.[0] ?? 0;
  const unwrap = ([lon, lat]: Coordinates): Coordinates => [lon - 360 * Math.round((lon - reference) / 360), lat];
  const { min, max } = boundsOf(points.map(unwrap));
  const latitude = ((min[1] + max[1]) / 2) * RADIANS_PER_DEGREE;
  // The radii of curvature along the parallel and along the meridian share this term.
  const ellipseTerm = 1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2;
  const metersPerDegree = (EQUATORIAL_RADIUS_METERS * RADIANS_PER_DEGREE) / Math.sqrt(ellipseTerm);
  const [east, north] = [
    metersPerDegree * Math.cos(latitude),
    (metersPerDegree * (1 - ECCENTRICITY_SQUARED)) / ellipseTerm,
  ];
  // The last digits of a sine differ between platforms, and every process of a grid must get the same floor.
  const rounded = (meters: number): number => Math.round(meters * 1e6) / 1e6 + 0;
  const project = (point: Coordinates): Coordinates => {
    const [lon, lat] = unwrap(point);
    return [rounded((lon - min[0]) * east), rounded((lat - min[1]) * north)];
  };
  const extent = Math.round(Math.max(...project(max)));
  if (extent > LIMITS.lonlatMeters) {
    problems.stop(
      location,
      `as degrees, the floor is ${formatInteger(extent)} meters across, and the limit is ${formatInteger(LIMITS.lonlatMeters)}. If the coordinates are lengths, remove lonlat.`,
    );
  }
  return project;
}

/** How far off a length between two such points may be. RFC 7946 suggests six decimals. */
export function precisionMeters(points: readonly Coordinates[]): number {
  const hasSixDecimals = points.every((point) => point.every((degrees) => Number(degrees.toFixed(6)) === degrees));
  return hasSixDecimals ? 0.12 : 0.02;
}
