/** Input that exceeds one of these limits is rejected before memory is allocated for it. */
export const LIMITS = {
  /** 1,024 × 1,024. The simulator needs up to 2.7 kB of heap per cell, and Node's default heap is 4 GB. */
  cells: 1_048_576,
  /** Cells and walls together. */
  mapSquares: 16_777_216,
  colors: 1_000,
  /** Every cell keeps a route for every color, at about 32 bytes each. */
  cellsTimesColors: 10_000_000,
  colorNameLength: 200,
  initialEntities: 100_000,
  demandRows: 250_000,
  itemIdBytes: 128,
  /** A backlog is counted by drawing every arrival, and a source places only one entity in a round. */
  poissonRate: 10,
  dwell: 1_000_000,
  /** It does not apply to the polygons of a file that `tile` lays squares over. */
  polygonVertices: 100,
  tiledVertices: 1_000_000,
  /** Lengths at the edge of such a floor are off by up to 1% in middle latitudes. */
  lonlatMeters: 100_000,
  coordinate: 1_000_000_000,
  /**
   * A coordinate has about 16 significant digits, and the checker needs some of them to resolve distances smaller than
   * a radius.
   */
  radiiFromOrigin: 1_000_000_000_000,
  fileBytes: 64 * 1024 * 1024,
  /** Tokens are values, punctuation and runs of spaces. The YAML parser keeps an object for each. */
  yamlTokens: 1_000_000,
  nesting: 32,
  aliases: 1_000,
  /** Values in a scenario file once its aliases are expanded. */
  expandedValues: 2_000_000,
  problemsReported: 20,
} as const;

/** The limits on one call of a user's `decide`. */
export const POLICY_LIMITS = {
  /** A size counts 8 for each value, and 1 for each character of a text or a key. */
  noteSize: 16_384,
  stateSize: 262_144,
  /** Loop iterations and function calls. */
  steps: 10_000_000,
  /** For a loop whose steps are so slow that it would take far longer to use them up. */
  seconds: 5,
} as const;
