/** Input past one of these is refused before anything is allocated for it. */
export const LIMITS = {
  /** 1,024 × 1,024. The simulator needs up to 2.7 kB of heap a cell, and Node gives it 4 GB. */
  cells: 1_048_576,
  /** Cells and walls together. */
  mapSquares: 16_777_216,
  colors: 1_000,
  /** Every cell keeps a route for every color, at about 32 bytes each. */
  cellsTimesColors: 10_000_000,
  colorNameLength: 200,
  initialEntities: 100_000,
  polygonVertices: 100,
  coordinate: 1_000_000_000,
  /** A coordinate has 16 digits, and the checker needs some of them for what happens within a radius. */
  radiiFromOrigin: 1_000_000_000_000,
  fileBytes: 64 * 1024 * 1024,
  /** Values, punctuation and runs of spaces: the YAML parser keeps an object for each. */
  yamlTokens: 1_000_000,
  nesting: 32,
  aliases: 1_000,
  /** Values in a scenario file once its aliases are expanded. */
  expandedValues: 2_000_000,
  problemsReported: 20,
} as const;
