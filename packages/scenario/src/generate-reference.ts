/** Generates the JSON Schema and the tables of docs/scenarios.md from the zod schema. */
import { MAX_CELL_WIDTH } from '@cellflow/geometry';
import { describeSchema, type JsonSchema, toJsonSchema } from './describe-schema.ts';
import { formatInteger } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { scenarioSchema } from './schema.ts';

/** The JSON Schema that editors use to complete and check a scenario. */
export function scenarioJsonSchema(): JsonSchema {
  return { title: 'cellflow scenario', ...toJsonSchema(scenarioSchema) };
}

type Row = readonly string[];

function table(heading: Row, rows: readonly Row[]): string {
  return [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function asSchema(value: unknown): JsonSchema | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonSchema) : undefined;
}

/** Returns the schema that holds a key's nested keys, and the separator to write between the key and those. */
function innerKeys(schema: JsonSchema): readonly [JsonSchema | undefined, string] {
  if (schema.anyOf) return [asSchema(schema.anyOf[0]?.additionalProperties), '.NAME.'];
  return schema.type === 'array' ? [asSchema(schema.items), '[].'] : [schema, '.'];
}

function keyRows(mapping: JsonSchema | undefined, prefix: string): Row[] {
  return Object.entries(mapping?.properties ?? {}).flatMap(([key, value]) => {
    const schema = asSchema(value) ?? {};
    const fallback = ['string', 'number'].includes(typeof schema.default) ? String(schema.default) : '';
    const row = [
      `\`${prefix}${key}\``,
      describeSchema(schema),
      mapping?.required?.includes(key) ? 'required' : fallback,
      schema.description ?? '',
    ];
    // Only top-level keys are expanded. The tilings all have the same two keys, which their own rows mention.
    const [inner, separator] = prefix === '' ? innerKeys(schema) : [];
    return [row, ...keyRows(inner, `${key}${separator ?? ''}`)];
  });
}

const LIMIT_LABELS: Readonly<Record<keyof typeof LIMITS, string>> = {
  cells: 'Cells',
  mapSquares: 'Squares of a map, walls included',
  colors: 'Colors',
  cellsTimesColors: 'Cells × colors',
  colorNameLength: "Characters in a color's name",
  initialEntities: 'Entities in `initial`',
  demandRows: 'Rows of `demand`',
  itemIdBytes: 'Bytes in the id of a row',
  poissonRate: '`rate` with Poisson arrivals',
  dwell: '`dwell`',
  polygonVertices: 'Vertices of a polygon, except in a file with `tile`',
  tiledVertices: 'Vertices of all polygons, with `tile`',
  lonlatMeters: 'Meters across a floor, with `lonlat`',
  coordinate: 'Absolute value of a coordinate',
  radiiFromOrigin: 'Absolute value of a coordinate, in radii',
  fileBytes: 'Bytes in any file',
  yamlTokens: 'Tokens (values, punctuation and spaces) in a scenario file',
  nesting: 'Levels of nesting',
  aliases: 'YAML aliases',
  expandedValues: 'Values in a scenario file, with aliases expanded',
  problemsReported: 'Problems reported at once',
};

/** The Markdown tables of docs/scenarios.md, keyed by the name in each table's `generated` marker. */
export function referenceTables(): Readonly<Record<string, string>> {
  const limits = (Object.keys(LIMITS) as (keyof typeof LIMITS)[]).map((key) => [
    LIMIT_LABELS[key],
    formatInteger(LIMITS[key]),
  ]);
  return {
    keys: table(['Key', 'Value', 'Default', 'Meaning'], keyRows(scenarioJsonSchema(), '')),
    limits: table(['Quantity', 'Maximum'], [...limits, ['Width of a cell', formatInteger(MAX_CELL_WIDTH)]]),
  };
}
