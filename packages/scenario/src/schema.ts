import * as z from 'zod';
import { LIMITS } from './limits.ts';
import { DEFAULT_POLICY, POLICIES } from './scenario-policy.ts';

export const SCENARIO_VERSION = 1;
export const DEFAULT_TAKE = 8;

// A `title` describes the form of a value, in error messages and in the reference. A `description` gives its meaning.
const coordinate = z.number().min(-LIMITS.coordinate).max(LIMITS.coordinate);
const point = z.tuple([coordinate, coordinate]).meta({ title: 'a point [x, y]' });
const cell = z
  .union([z.tuple([z.int(), z.int()]), z.int(), z.string()])
  .meta({ title: "a cell ([column, row], a cell's number or its name)" });
const cells = z.array(cell).meta({ title: 'a list of cells' });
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
};
const color = z.strictObject({
  sources: cells.min(1).meta({ title: 'a list of one or more cells', description: 'Where entities are placed.' }),
  targets: cells.min(1).meta({
    title: 'a list of one or more cells',
    description: 'Where entities are delivered. Each entity goes to the nearest target, or under `weave` the cheapest.',
  }),
  ...supply,
});

const layout = z.strictObject({
  squares: size.optional().describe('Unit squares.'),
  map: z
    .union([z.string(), z.array(z.string())])
    .meta({ title: 'rows of text' })
    .optional()
    .describe('Unit squares drawn as text: "." is a cell and "#" is a wall.'),
  file: z.string().min(1).optional().describe('A Moving AI .map or a GeoJSON file, relative to the scenario.'),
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
});

export const scenarioSchema = z.strictObject({
  $schema: z.string().optional().describe('The JSON Schema that an editor should use. It has no effect on a run.'),
  version: z.literal(SCENARIO_VERSION).default(SCENARIO_VERSION).describe('The version of this format.'),
  layout: layout.meta({
    title: 'a mapping with one layout, such as squares: { cols: 8, rows: 8 }',
    description: 'The floor.',
    minProperties: 1,
    maxProperties: 1,
  }),
  entities: z
    .strictObject({
      radius: z.number().min(1e-6).default(0.2).describe("The radius of each entity's disc."),
      gap: z.number().min(0).default(0.05).describe('The minimum distance between two discs on one cell.'),
      speed: z.number().min(1e-6).default(0.1).describe('How far an entity moves in a round. At most the radius.'),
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
      file: z.string().min(1).describe('A Moving AI .scen file, relative to the scenario.'),
      take: z
        .int()
        .min(1)
        .max(LIMITS.colors)
        .optional()
        .describe(`How many rows to use, starting from the first. Without it, up to ${DEFAULT_TAKE}.`),
      ...supply,
    })
    .optional()
    .describe('Creates one color for each row of a file. The colors are named flow-1, flow-2 and so on.'),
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
    .describe('The seed for random placement, random faults, and the times at which `weave` reroutes.'),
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

/**
 * A scenario whose keys and types have been checked. Colors given as a mapping are held in a `Map`, which preserves
 * their order and accepts any name.
 */
export type Draft = Omit<Parsed, 'colors'> & { colors?: ReadonlyMap<string, ColorEntry> | NamedColor[] };
