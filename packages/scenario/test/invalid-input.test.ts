import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildScenario, InputError, LIMITS, parseScenario } from '../src/index.ts';
import { BLUE, GRID, messageOf, rejectionOf } from './support.ts';

const VALID = GRID + BLUE;
const NUMBERED = 'colors: { blue: { sources: [1], targets: [2] } }\n';
const TWO_COLORS = `${GRID}colors: { a: &a { sources: [0-0], targets: [3-0] }, b: *a }\n`;
const manyColors = (count: number): string =>
  `colors:\n${Array.from({ length: count }, (_, index) => `  c${index}: { sources: [0-0], targets: [1-0] }\n`).join('')}`;

test('an error gives the file, the line, the key, the cause and a hint', () => {
  const text =
    'layout:\n  map: |\n    .#\n    ..\ncolors:\n  red:\n    sources:\n      - [1, 0]\n    targets: [[1, 1]]';
  expect(rejectionOf(text)).toBe(
    'grid.yaml:8: colors.red.sources[0]: [1, 0] is a wall. Cells are [column, row]; did you mean [0, 1]?',
  );
});

test('reports problems together, and a misspelled key only once', () => {
  expect(
    rejectionOf(`${GRID}colors:\n  a: { source: [0-0], targets: [1-0] }\nplacement: centre\nbatch: 0`).split('\n'),
  ).toEqual([
    'grid.yaml:3: colors.a.source: unknown key. Did you mean "sources"?',
    'grid.yaml:5: batch: expected a whole number from 1 up, not 0.',
    'grid.yaml:4: placement: expected center or random, not "centre". Did you mean "center"?',
  ]);
});

test('limits the number of problems reported', () => {
  const lines = rejectionOf(`${VALID}faults: [${'{ round: 0 }, '.repeat(500)}]`).split('\n');
  expect(lines).toHaveLength(LIMITS.problemsReported + 1);
  expect(lines.at(-1)).toBe('There are more problems than these 20.');
});

test.each([
  ['', '1: a scenario is a mapping'],
  [BLUE, '1: layout: this is missing'],
  [GRID, '1: colors: this is missing'],
  [`${GRID}colors: {}`, '2: colors: there are no colors'],
  [`${VALID}version: 2\nnovelty: 1`, '3: version: this scenario has version 2'],
  [`${VALID}seed: -1`, '3: seed: expected a whole number from 0 up, not -1'],
  [`${VALID}seed: 9007199254740993`, 'too large to be exact'],
  [`${VALID}seed: 1\nseed: 2`, '4: the key "seed" is given twice'],
  [`${VALID}seed: 1\nSeed: 2`, '4: Seed: "seed" is given twice'],
  [`${VALID}---\n${VALID}`, '3: a second document'],
  [`${VALID}entities:\n\tgap: 0`, 'Indent with spaces'],
  [`${VALID}// A lane\nseed: 1`, 'Start a comment with #'],
  [`${VALID}entities: { gap: -0.1 }`, '3: entities.gap: expected a number from 0 up'],
  [`${VALID}entities: { gap: .inf }`, '3: entities.gap: expected a number'],
  [`${VALID}entities:\n  gap: 0,1`, 'with a decimal point'],
  [`${VALID}entities: { radius: 0.05 }`, '3: entities.speed: the speed 0.1 is more than the radius 0.05'],
  [`${VALID}entities: { radius: 0.6 }`, 'a unit square is too small'],
  [`${VALID}randomFaults: { fail: 2 }`, 'expected a number from 0 to 1, not 2'],
  [`${VALID}schedule: [{ round: 3, close: [1-1] }, { round: 3, open: [1-1] }]`, 'cell 1-1 both closes and opens'],
  [`${VALID}schedule: [{ round: 3, policy: weave }, { round: 3, policy: paper }]`, 'round 3 has two policies'],
  [`${VALID}schedule: [{ round: 3, policy: waeve }]`, 'Did you mean "weave"?'],
  [`${VALID}schedule: [{ round: 3, clear: [9-9] }]`, 'schedule[0].clear[0]: [9, 9] is off the floor'],
  [`${VALID}schedule: [{ round: 3 }]`, 'schedule[0]: this entry does nothing'],
  [`${VALID}faults: [{ round: 3, fail: [1-1] }, { round: 3, recover: [1-1] }]`, 'faults[1].recover[0]: cell 1-1 both'],
  [`${GRID}colors: { a: { sources: [0, 1], targets: [1-1] } }`, 'two pairs of brackets: [[0, 1]]'],
  [`${GRID}colors: { a: { sources: [], targets: [1-1] } }`, 'one or more cells, not an empty list'],
  [`${GRID}colors: { a: { sources: [0-0, [0, 0]], targets: [1-1] } }`, 'sources[1]: cell 0-0 is listed twice'],
  [`${GRID}colors: { a: { sources: [1-1], targets: [1-1] } }`, 'both a source and a target'],
  [`${GRID}colors: { "a\\e[2J": { sources: [0-0], targets: [1-1] } }`, '"a\\u001b[2J" has a control character'],
  [`${GRID}colors: { "a\u202Eb": { sources: [0-0], targets: [1-1] } }`, '"a\\u202eb" has a control character'],
  [`${VALID}initial: [{ color: bleu, cell: 1-1 }]`, 'Did you mean "blue"?'],
  [`${VALID}initial: [{ color: blue, cell: 3-0 }]`, "a target of this entity's color"],
  [`${VALID}initial: [{ color: blue, cell: 1-1, at: [1.1, 1.5] }]`, 'not wholly inside cell 1-1'],
  [
    `${VALID}initial: [{ color: blue, cell: 1-1 }, { color: blue, cell: 1-1, at: [1.2, 1.2] }]`,
    'initial[1]: this entity is too near',
  ],
  [`${TWO_COLORS}initial: [{ color: a, cell: 1-1 }, { color: b, cell: 1-1 }]`, 'already holds another color'],
  [
    `layout: { hexagons: { cols: 2, rows: 1 } }\n${NUMBERED}initial: [{ color: blue, cell: 1 }, { color: blue, cell: 1, at: [3, 2] }]`,
    'a cell holds one entity',
  ],
  [`layout: { squares: { cols: 1, rows: 1 }, map: . }\n${BLUE}`, 'squares and map are given together'],
  [`layout:\n  map: |\n    ....\n\n    ...\n${BLUE}`, '5: layout.map[2]: this row is 3 wide, but the first is 4'],
  [`layout:\n  map:\n    ....\n    ....\n${BLUE}`, 'after "map: |"'],
  [`layout: { map: '##' }\n${BLUE}`, 'all walls'],
  [
    `layout:\n  polygons:\n    - [[0, 0], [2, 0], [0, 2]]\n    - [[0, 0], [2, 0], [2, 2]]\n${NUMBERED}`,
    '4: layout.polygons[1]: cells 1 and 2 overlap',
  ],
  [
    `layout: { polygons: [[[0, 0], [9, 0], [0, 0.5]], [[0, 0], [9, 0], [0, -3]]] }\n${NUMBERED}`,
    'sources[0]: a disc of radius 0.2 at the centroid of cell 1 crosses a side',
  ],
  [`layout: { squares: { cols: 1000000, rows: 1000000 } }\n${BLUE}`, '1,000,000,000,000 cells are more than the limit'],
  [`layout: { snub: { cols: 1000, rows: 1000 } }\n${NUMBERED}`, '6,000,000 cells are more than the limit'],
  [`layout: { squares: { cols: 1000, rows: 1000 } }\n${manyColors(11)}`, 'Use at most 10 colors on this floor'],
  [GRID + manyColors(1001), '1,001 colors are more than the limit'],
  [`a: ${'['.repeat(100_000)}`, '1: nesting is deeper than the limit'],
  ['a: &a [*a]', 'has no finished anchor'],
  [`a: &a 1\nb: [${'*a, '.repeat(1001)}]`, '2: there are more aliases than the limit'],
  [
    `a0: &a0 [1]\n${Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`).join('')}`,
    'aliases expand past the limit',
  ],
])('rejects invalid input %#', (text, expected) => {
  const message = rejectionOf(text);
  expect(message).toContain(expected);
  expect(message).toMatch(/^grid\.yaml:\d+: [^\p{Cc}\p{Bidi_Control}]*$/u);
});

test('checks overrides', () => {
  expect(messageOf(() => parseScenario(VALID, { policy: 'papr' }))).toMatch(/^--policy: .* Did you mean "paper"\?$/);
  expect(messageOf(() => parseScenario(VALID, { seed: 1.5 }))).toMatch(/^--seed: expected a whole number/);
  expect(messageOf(() => parseScenario(VALID, { take: 2 }))).toMatch(/^--take: .* Add --scen FILE\.$/);
});

test('randomly corrupted input gives either a scenario or an InputError that is safe to print', () => {
  const onlyInputErrors = (action: () => unknown): void => {
    try {
      action();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect((error as InputError).message.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    }
  };
  const text = `${TWO_COLORS}initial: [{ color: a, cell: [1, 1], at: [1.5, 1.5] }]\nfaults:\n  - round: 1\n`;
  const junk = fc.string({ unit: fc.constantFrom(...'[]{}:,-?&*!|>#%"\'\n\t \x1b\x9b\u202ea1'), maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(5), junk, (start, length, insert) => {
      onlyInputErrors(() => parseScenario(text.slice(0, start) + insert + text.slice(start + length)));
    }),
    { seed: 1, numRuns: 500 },
  );
  const { document } = parseScenario(text);
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(document)), fc.anything(), (key, value) => {
      onlyInputErrors(() => buildScenario({ ...document, [key]: value }));
    }),
    { seed: 1, numRuns: 300 },
  );
});
