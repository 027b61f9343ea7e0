import { MAX_CELL_WIDTH } from '@cellflow/geometry';
import * as z from 'zod';
import { LIMITS } from './limits.ts';
import { DEFAULT_POLICY, POLICIES } from './scenario-policy.ts';

export const SCENARIO_VERSION = 1;
export const DEFAULT_TAKE = 8;

// A `title` describes the form of a value, in error messages and in the reference. A `description` gives its meaning.
const coordinate = z.number().min(-LIMITS.coordinate).max(LIMITS.coordinate);
const point = z.tuple([coordinate, coordinate]).meta({ title: 'a point [x, y]' });
const cell = z
  .union([z.tuple([z.int(), z.int()]), z.int(), z.string(), z.strictObject({ at: point })])
  .meta({ title: "a cell ([column, row], a cell's number, a name or { at: [x, y] })" });
const cells = z.array(cell).meta({ title: 'a list of cells' });
const speed = z.number().min(1e-6);
const chance = z.number().min(0).max(1);
const size = z.strictObject({
  cols: z.int().min(1).describe('The number of columns.'),
  rows: z.int().min(1).describe('The number of rows.'),
});
const supply = {
  count: z.int().min(0).optional().describe('How many entities each source places. Without it, there is no limit.'),
  rate: z
    .number()
    .positive()
    .optional()
    .describe(
      'Entities per round for each source. A source places at most rate × r entities by round r, and catches up after being blocked. Without it, a source places as many as fit.',
    ),
  arrivals: z
    .enum(['even', 'poisson'])
    .default('even')
    .describe('Whether entities become due at even intervals, or at seeded random times with `rate` as their mean.'),
};
const color = z.strictObject({
  sources: cells.min(1).meta({ title: 'a list of one or more cells', description: 'Where entities are placed.' }),
  targets: cells.min(1).meta({
    title: 'a list of one or more cells',
    description: 'Where entities are delivered. Each entity goes to the nearest target, or under `weave` the cheapest.',
  }),
  ...supply,
  priority: z.int().default(0).describe('A color with a higher priority goes first. No color is starved.'),
  dwell: z
    .int()
    .min(0)
    .max(LIMITS.dwell)
    .default(0)
    .describe('After a delivery, a target takes no other entity of this color for this many rounds.'),
});

const layoutKinds = {
  squares: size.optional().describe('Unit squares.'),
  map: z
    .union([z.string(), z.array(z.string())])
    .meta({ title: 'rows of text' })
    .optional()
    .describe('Unit squares drawn as text: "." is a cell and "#" is a wall. ">", "<", "^" and "v" are one-way cells.'),
  file: z.string().min(1).optional().describe('A map or a GeoJSON file, relative to the scenario.'),
  triangles: size.optional().describe('Strips of equilateral triangles with side 1, pointing alternately up and down.'),
  parallelograms: size.optional().describe('Parallelograms with edges (2, 0) and (1, √3).'),
  hexagons: size.optional().describe('Flat-topped regular hexagons with side 2.'),
  snub: size.optional().describe('The snub square tiling, in blocks of four triangles and two squares with side 2.'),
  polygons: z
    .array(
      z
        .array(point)
        .min(3)
        .max(LIMITS.polygonVertices)
        .meta({ title: `a list of 3 to ${LIMITS.polygonVertices} points` }),
    )
    .min(1)
    .max(LIMITS.cells)
    .meta({ title: 'a list of one or more polygons' })
    .optional()
    .describe('Any convex partition. Each polygon is a list of [x, y] vertices, in either winding.'),
};
export const LAYOUT_KINDS = Object.keys(layoutKinds) as readonly (keyof typeof layoutKinds)[];

const layout = z.strictObject({
  ...layoutKinds,
  name: z
    .union([z.string(), z.number()])
    .meta({ title: 'text' })
    .optional()
    .describe('Which map to take from a file that holds several.'),
  tile: z
    .number()
    .min(1e-6)
    .max(MAX_CELL_WIDTH)
    .optional()
    .describe('The side of a square. Polygons of any shape are replaced by the squares that lie within them.'),
  origin: point.optional().describe('For squares or a map, the first corner of square [0, 0].'),
  lonlat: z
    .boolean()
    .optional()
    .describe('Whether the polygons are in degrees of longitude and latitude. They become meters.'),
  yUp: z
    .boolean()
    .optional()
    .describe('Draws the floor with y growing upward, as `lonlat` does. It has no effect on a run.'),
});

export const scenarioSchema = z.strictObject({
  $schema: z.string().optional().describe('The JSON Schema that an editor should use. It has no effect on a run.'),
  version: z.literal(SCENARIO_VERSION).default(SCENARIO_VERSION).describe('The version of this format.'),
  layout: layout.meta({
    title: 'a mapping with one layout, such as squares: { cols: 8, rows: 8 }',
    description: 'The floor.',
    oneOf: LAYOUT_KINDS.map((kind) => ({ required: [kind] })),
  }),
  oneWay: z
    .array(cells.min(2).meta({ title: 'a list of two or more cells' }))
    .meta({ title: 'a list of chains of cells' })
    .default([])
    .describe('Chains of neighbors. Nothing moves backward along one.'),
  walls: z
    .array(cells.min(2).max(2).meta({ title: 'a pair of cells' }))
    .meta({ title: 'a list of pairs of cells' })
    .default([])
    .describe('Pairs of neighbors between which nothing moves in either direction.'),
  zones: z
    .array(
      z.strictObject({
        cells: cells.min(1).meta({ title: 'a list of one or more cells', description: 'The cells of the zone.' }),
        speed: speed.describe('How far an entity moves in a round there. At most the radius.'),
      }),
    )
    .default([])
    .describe('Cells that have a speed of their own.'),
  entities: z
    .strictObject({
      radius: z.number().min(1e-6).default(0.2).describe("The radius of each entity's disc."),
      gap: z.number().min(0).default(0.05).describe('The minimum distance between two discs on one cell.'),
      speed: speed.default(0.1).describe('How far an entity moves in a round. At most the radius.'),
    })
    .prefault({})
    .describe('The size and speed of all entities.'),
  colors: z
    .union([
      z.record(z.string(), color),
      z.array(z.strictObject({ name: z.string().describe("The color's name."), ...color.shape })),
    ])
    .meta({ title: 'a mapping from names to colors' })
    .optional()
    .describe('The flows of entities. They can also be given as a list in which each color has a name key.'),
  flows: z
    .strictObject({
      file: z
        .string()
        .min(1)
        .describe('A Moving AI .scen file or a League of Robot Runners instance, relative to the scenario.'),
      take: z
        .int()
        .min(1)
        .max(LIMITS.colors)
        .optional()
        .describe(
          `How many rows to use, starting from the first. Without it, up to ${DEFAULT_TAKE}, or every agent of an instance.`,
        ),
      ...supply,
    })
    .optional()
    .describe('Creates one color for each row of a file. The colors are named flow-1, flow-2 and so on.'),
  demand: z
    .strictObject({
      file: z.string().min(1).optional().describe('A CSV file, relative to the scenario.'),
      csv: z.string().optional().describe('The text of such a file, in place of `file`.'),
    })
    .meta({ title: 'a mapping with file or csv', oneOf: [{ required: ['file'] }, { required: ['csv'] }] })
    .optional()
    .describe('Arrivals in a table, with the columns round and color, and optionally source and id.'),
  policy: z.enum(POLICIES).default(DEFAULT_POLICY).describe('How colors share cells.'),
  batch: z.int().min(1).default(16).describe('How many entities a color sends in one turn when colors compete.'),
  placement: z
    .enum(['center', 'random'])
    .default('center')
    .describe('Where a source places an entity: at its centroid, or at seeded random points.'),
  seed: z
    .int()
    .min(0)
    .default(1)
    .describe(
      'The seed for random placement, Poisson arrivals, random faults, and the times at which `weave` reroutes.',
    ),
  initial: z
    .array(
      z.strictObject({
        color: z.union([z.string(), z.number()]).meta({ title: "a color's name", description: 'Its color.' }),
        cell: cell.meta({ ...cell.meta(), description: 'The cell that it starts on.' }),
        at: point.optional().describe("Its center, in the floor's coordinates. Without it, the cell's centroid."),
      }),
    )
    .max(LIMITS.initialEntities)
    .default([])
    .describe('Entities that are on the floor at round 0.'),
  faults: z
    .array(
      z.strictObject({
        round: z.int().min(1).describe('The fault is applied before this round.'),
        fail: cells.default([]).describe('Cells that crash.'),
        recover: cells.default([]).describe('Cells that restart.'),
      }),
    )
    .default([])
    .describe('Crashes and restarts at given rounds.'),
  schedule: z
    .array(
      z.strictObject({
        round: z.int().min(1).describe('The actions are applied before this round.'),
        policy: z.enum(POLICIES).optional().describe('The policy that every cell switches to.'),
        close: cells.default([]).describe('Cells that close for service.'),
        open: cells.default([]).describe('Cells that open again.'),
        clear: cells.default([]).describe('Cells whose entities are removed.'),
      }),
    )
    .default([])
    .describe('Actions at given rounds, as `cellflow control` takes them.'),
  randomFaults: z
    .strictObject({
      fail: chance.default(0).describe('The probability that a live cell crashes.'),
      recover: chance.default(0).describe('The probability that a dead cell restarts.'),
    })
    .optional()
    .describe('Random crashes and restarts, drawn for each cell in each round.'),
});

type Parsed = z.output<typeof scenarioSchema>;
export type NamedColor = Extract<Parsed['colors'], unknown[]>[number];
export type ColorEntry = Omit<NamedColor, 'name'>;
export type CellReference = ColorEntry['sources'][number];
export type Layout = Parsed['layout'];
export type Coordinates = z.output<typeof point>;

/**
 * A scenario whose keys and types have been checked. Colors given as a mapping are held in a `Map`, which preserves
 * their order and accepts any name.
 */
export type Draft = Omit<Parsed, 'colors'> & { colors?: ReadonlyMap<string, ColorEntry> | NamedColor[] };
