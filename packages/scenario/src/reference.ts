import { WIDEST_CELL } from '@cellflow/geometry';
import { expectation, type JsonSchema, toJsonSchema } from './expectation.ts';
import { LIMITS } from './limits.ts';
import { scenarioSchema } from './schema.ts';
import { grouped } from './wording.ts';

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

/** The mapping that holds a key's own keys, and how the way to it is written. */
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
      expectation(schema),
      mapping?.required?.includes(key) ? 'required' : fallback,
      schema.description ?? '',
    ];
    // The tilings all have the same two keys, which their own rows name.
    const [inner, joint] = prefix === '' ? innerKeys(schema) : [];
    return [row, ...keyRows(inner, `${key}${joint ?? ''}`)];
  });
}

const LIMIT_LABELS: Readonly<Record<keyof typeof LIMITS, string>> = {
  cells: 'Cells',
  mapSquares: 'Squares of a map, walls included',
  colors: 'Colors',
  cellsTimesColors: 'Cells × colors',
  colorNameLength: "Characters in a color's name",
  initialEntities: 'Entities in `initial`',
  polygonVertices: 'Vertices of a polygon',
  coordinate: 'Size of a coordinate',
  radiiFromOrigin: 'Size of a coordinate, in radii',
  fileBytes: 'Bytes in any file',
  yamlTokens: 'Tokens (values, punctuation and spaces) in a scenario file',
  nesting: 'Levels of nesting',
  aliases: 'YAML aliases',
  expandedValues: 'Values in a scenario file, with aliases expanded',
  problemsReported: 'Problems reported at once',
};

/** The Markdown tables of the scenario reference, by the name of the marker that each stands under. */
export function referenceTables(): Readonly<Record<string, string>> {
  const limits = (Object.keys(LIMITS) as (keyof typeof LIMITS)[]).map((key) => [
    LIMIT_LABELS[key],
    grouped(LIMITS[key]),
  ]);
  return {
    keys: table(['Key', 'Value', 'Default', 'Meaning'], keyRows(scenarioJsonSchema(), '')),
    limits: table(['What', 'At most'], [...limits, ['Width of a cell', grouped(WIDEST_CELL)]]),
  };
}
