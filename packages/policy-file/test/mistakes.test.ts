import { PolicyError, underPolicy } from '@cellflow/scenario';
import { simulate } from '@cellflow/simulator';
import { afterEach, expect, test, vi } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { policyWith } from './support.ts';

afterEach(() => vi.restoreAllMocks().unstubAllGlobals());

const lane = scenarioFromMap(['...'], { blue: flow('0-0', '2-0') });

/** The policy is sound until cell 1-0 runs `lines` in round 3. They begin on line 3. */
function mistakeOf(lines) {
  const policy = policyWith(
    `if (cell.name !== '1-0' || round < 3) return { note: { list: [round] }, state: 1 };\n${lines}`,
  );
  try {
    simulate(underPolicy(lane, policy), { rounds: 5, drain: false });
  } catch (error) {
    expect(error).toBeInstanceOf(PolicyError);
    return error.message;
  }
  return null;
}

test.each([
  ['const none = null;\nnone.dist;', 4, "threw TypeError: Cannot read properties of null (reading 'dist')"],
  ['\nthrow "up";', 4, 'threw the text "up"'],
  ['const deeper = () => deeper();\ndeeper();', 3, 'threw RangeError: Maximum call stack size exceeded'],
  ['neighbors[0].note.list.push(1);', 3, "A neighbor's note cannot be changed. Copy it first."],
  ['[1].map(() => 1);', 1, 'returned undefined. Return an object'],
  ['\nreturn "0-0";', 4, 'returned the text "0-0". Return an object'],
  ['return [];', 3, 'returned a list.'],
  ['return Promise.reject(new Error("late"));', 3, 'returned a Promise. It must decide at once'],
  ['return { mvoe: "0-0" };', 3, 'returned the unknown key "mvoe". Did you mean move?'],
  ['return { move: "1-0" };', 3, 'as move "1-0", which is no neighbor. The neighbors are 0-0, 2-0.'],
  ['neighbors.push({ name: "9-9" });\nreturn { move: "9-9" };', 4, 'which is no neighbor'],
  ['return { move: neighbors[0] };', 3, 'as move an object, where the name of a neighbor belongs'],
  [
    'const make = () => {\nreturn { admit: ["up"] }; };\nreturn make();',
    4,
    'as an item of admit "up", which is no neighbor',
  ],
  ['return { admit: "0-0" };', 3, "where a list of neighbors' names belongs"],
  ['return { place: "red" };', 3, 'as place "red", which is no color. The colors are blue.'],
  ['return { reason: 1 };', 3, 'as reason 1, where a sentence belongs'],
  ['return { layer: 3 };', 3, 'as layer 3, where an object such as { text, arrows } belongs'],
  ['return { layer: { arrow: [] } };', 3, 'the unknown key "arrow" in layer. Did you mean arrows?'],
  ['return { layer: { text: {} } };', 3, 'as layer.text an object, where a text or a number belongs'],
  ['return { layer: { shade: NaN } };', 3, 'as layer.shade NaN, where a number belongs'],
  ['return { layer: { color: "teal" } };', 3, 'as layer.color "teal", which is no color'],
  ['return { layer: { arrows: ["9-9"] } };', 3, 'as an item of layer.arrows "9-9", which is no neighbor'],
  ['return { wakeAt: 1.5 };', 3, 'as wakeAt 1.5, where the number of a round belongs'],
  ['return { note: { seen: new Set() } };', 3, 'a note that is not plain data: note.seen is a Set.'],
  ['return { state: [new Map()] };', 3, 'a state that is not plain data: state[0] is a Map.'],
  ['return { note: { "0-0": NaN } };', 3, 'note["0-0"] is NaN.'],
  ['return { note: [undefined] };', 3, 'note[0] is undefined.'],
  ['return { note: { f() {} } };', 3, 'note.f is a function.'],
  ['return { note: 1n };', 3, 'note is a bigint.'],
  ['return { note: new Error() };', 3, 'note is an Error.'],
  ['return { note: "\\ud800" };', 3, 'note holds half a character.'],
  ['return { note: JSON.parse(\'{"__proto__":1}\') };', 3, 'has the key "__proto__", which cannot be sent'],
  ['const note = {};\nnote.self = note;\nreturn { note };', 5, 'contains itself'],
  ['return { note: "x".repeat(16377) };', 3, 'a note that is too large. The limit is 16,384'],
  ['return { state: Array(40000).fill(0) };', 3, 'a state that is too large'],
  ['process.exit(0);', 3, 'called process.exit.'],
  ['require("node:process").exit(0);', 3, 'called process.exit.'],
  ['setTimeout(() => missing);\nreturn {};', 3, 'called setTimeout. It must decide at once.'],
  ['\nwhile (true) {}', 4, 'did not return within 10,000,000 steps'],
  ['const help = () => 1;\nfor (;;) help();', 4, 'did not return'],
  ['try {\ndo; while (true); } catch {}\nreturn {};', 4, 'did not return'],
  ['const fork = (n) => (n ? fork(n - 1) + fork(n - 1) : 0);\nfork(99);', 3, 'did not return'],
  ['function* all() {\nfor (;;) yield; }\nfor (const _ of all());', 4, 'did not return'],
])('%j is reported on line %i: %s', (lines, line, text) => {
  const message = mistakeOf(lines);
  expect(message).toMatch(new RegExp(`^mine\\.js:${line}: on cell 1-0 in round 3, policy "mine" `));
  expect(message).toContain(text);
});

test.each([
  'return { note: "x".repeat(16376), wakeAt: Math.min() };',
  'return { note: { dist: Infinity, next: undefined }, move: undefined, place: "blue", admit: [] };',
  'for (let step = 0; step < 2_000_000; step++);\nreturn {};',
  'neighbors.reverse(); cell.colors.pop(); due.push(1);\nreturn { place: "blue" };',
])('%j is no mistake', (lines) => {
  expect(mistakeOf(lines)).toBeNull();
});

test.each([
  ['slow steps', 1000, '100', true],
  ['very many quick ones', 1_000_000, '0.01', true],
  ['steps that take less in all', 40, '100', false],
  ['freezes of the process', 1000, 'step % 100 === 0 ? 60_000 : 0.01', false],
])('the limit on time, in a loop with %s', (_, steps, stepMs, isEnded) => {
  const clock = { nowMs: 0 };
  vi.stubGlobal('clock', clock);
  vi.spyOn(performance, 'now').mockImplementation(() => clock.nowMs);
  expect(mistakeOf(`for (let step = 0; step < ${steps}; step++) clock.nowMs += ${stepMs};\nreturn {};`)).toEqual(
    isEnded
      ? expect.stringContaining('mine.js:3: on cell 1-0 in round 3, policy "mine" did not return within 5 s.')
      : null,
  );
});

test('what a policy prints goes to standard error, with the round and the cell', () => {
  const printed = vi.spyOn(console, 'error').mockReturnValue();
  mistakeOf('if (round === 4) console.log("100% of", { a: 1 });\nreturn { state: round };');
  expect(printed.mock.calls).toEqual([['round 4, cell 1-0: 100% of { a: 1 }']]);
});
