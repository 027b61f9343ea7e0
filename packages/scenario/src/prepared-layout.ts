import { type CellId, type Floor, PartitionError, type SquareGrid } from '@cellflow/geometry';
import type { InputLocation, Problems } from './problems.ts';
import type { LocatedColor } from './resolve-colors.ts';
import type { Coordinates, Draft, Layout } from './schema.ts';

/** The keys of a scenario that describe its floor, besides the layout. */
export interface FloorRules extends Pick<Draft, 'oneWay' | 'walls' | 'zones'> {
  readonly location: InputLocation;
}

/**
 * A layout whose size is known but whose floor is not yet built, so that limits can be checked before allocating it.
 */
export interface PreparedLayout {
  /** The layout in its stored form, which refers to no file. */
  readonly layout: Layout;
  readonly cellCount: number;
  /** Present only for a floor of squares. */
  readonly grid?: SquareGrid;
  build(radius: number): Floor;

  // The rest is what some files hold besides their cells.

  readonly rules?: FloorRules;
  /** The colors to use if the scenario has none of its own. */
  readonly flows?: () => LocatedColor[];
  /** For each name of a feature, how to find its cells. */
  readonly features?: ReadonlyMap<string, (floor: Floor) => CellId[]>;
  /** Converts a point that the user gives in the file's coordinates, if those are not the floor's. */
  readonly project?: (point: Coordinates) => Coordinates;
}

/** The keys that say how to read a layout, and where they stand. */
export interface LayoutOptions extends Pick<Layout, 'name' | 'tile' | 'origin' | 'lonlat'> {
  readonly location: InputLocation;
}

/** Wraps `build` so that each flaw of a `PartitionError` is reported at its cell's location in the input. */
export function reportingFlaws(
  build: PreparedLayout['build'],
  locationOf: (cell: CellId) => InputLocation,
  problems: Problems,
  beforeReporting?: () => void,
): PreparedLayout['build'] {
  return (radius) => {
    try {
      return build(radius);
    } catch (error) {
      if (!(error instanceof PartitionError)) throw error;
      beforeReporting?.();
      for (const { cell, message } of error.flaws) problems.add(locationOf(cell), message);
      throw problems.error();
    }
  };
}
