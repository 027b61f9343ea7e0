// Compiles real files, with the compiler that ships.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, loadScenario, underPolicy } from '@cellflow/scenario';
import { simulate, Simulation } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { loadPolicy, loadPolicyOfRun, packPolicy } from '../src/index.ts';
import { filesWith, policyWith, sourceWith, tutorialFile } from './support.ts';

const lane = loadScenario(tutorialFile('lane.yaml'));
const run = (policy, rounds = 100) => simulate(underPolicy(lane, policy), { rounds, drain: false });

function noteOf(policy) {
  const simulation = new Simulation(underPolicy(lane, policy));
  simulation.step();
  return simulation.inspect(0).variables.note;
}

test('TypeScript with a file, JSON and a package as imports runs, and a throw names the lines of both files', () => {
  const file = filesWith({
    'my pölicy %20.ts': `import type { Policy } from 'cellflow';
      import { twice } from 'doubler';
      import { limit } from './settings.json';
      import { Phase, requireEarly } from './lib/phase.js';
      interface Note { readonly sum: number }
      export default {
        name: 'typed',
        decide({ round }) {
          requireEarly(round, limit);
          return { note: { sum: twice(limit) + Phase.Late } };
        },
      } satisfies Policy<Note>;`,
    'package.json': '{ "type": "commonjs" }',
    'settings.json': '{ "limit": 3 }',
    'lib/phase.ts': `export enum Phase { Early, Late }
      export function requireEarly(round: number, limit: number): void {
        if (round > limit) throw new RangeError('too late');
      }`,
    'node_modules/doubler/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/doubler/main.js': 'export const twice = (number) => 2 * number;',
  });
  const policy = loadPolicy(file);
  expect(noteOf(policy)).toEqual({ sum: 7 });
  const message = `${join(dirname(file), 'lib/phase.ts')}:3: on cell 0-0 in round 4, policy "typed" threw RangeError: too late\n  called from ${file}:9`;
  expect(() => run(policy)).toThrow(message);

  // What `compose` gives to the containers.
  const unpacked = loadPolicy(filesWith({ 'policy.json': packPolicy(policy.compiled) }));
  expect(unpacked.policy.hash).toBe(policy.policy.hash);
  expect(() => run(unpacked)).toThrow(message);
});

test('the hash covers the imports, and not paths, line ends or encodings', () => {
  const main = "import { hops } from './hops.js';\nexport default { name: 'né', decide: () => ({ note: hops }) };\n";
  const hops = 'export const hops = 1;\n';
  const onWindows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  // Stored runs have hashes, so this value must never change.
  const hash = 'b64446b13474d247104c16b33b762a983fa9caf97944a634696024e940bfc1c9';
  const saved = loadPolicy(
    filesWith({ 'other.mjs': Buffer.from(onWindows(main), 'utf16le'), 'hops.js': onWindows(hops) }),
  );
  expect([saved.policy.name, saved.policy.hash, noteOf(saved)]).toEqual(['né', hash, 1]);
  expect(loadPolicy(filesWith({ 'main.js': main, 'hops.js': hops })).policy.hash).toBe(hash);
  expect(loadPolicy(filesWith({ 'main.js': main, 'hops.js': hops.replace('1', '2') })).policy.hash).not.toBe(hash);
});

test('counting steps does not change what the code computes', () => {
  const body = `
    const seen = [], process = 1;
    outer: for (let i = 0; i < 3; i++) for (const j of [0, 1]) { if (j) continue outer; seen.push(i); }
    for (const key in { a: 1 }) if (key) seen.push(key); else;
    let n = 0;
    do n++; while (n < 2)
    while (n++ < 4);
    class Base { static made = 0; static { this.made++; } #own = () => this.size; get size() { return 2; } own() { return this.#own(); } }
    class Sub extends Base { constructor(extra = (() => 5)()) { super(); this.extra = extra; } }
    function* numbers() { try { yield 1; return 2, 3; } finally { seen.push('finally'); } }
    const nested = (a) => (b) => ({ a, b }), empty = () => {}, pair = () => (seen.push('pair'), 9);
    function bare(){return}
    function tight(){return[1].length}
    try { throw{ code: 7 }; } catch ({ code }) { seen.push(code); }
    return { note: [n, new Sub().own(), new Sub().extra, Base.made, ...numbers(), nested(1)(2), empty() ?? bare() ?? null, pair(), tight(), seen] };`;
  const expected = new Function(body)().note;
  expect(expected.at(-1)).toEqual([0, 1, 2, 'a', 7, 'finally', 'pair']);
  expect(noteOf(policyWith(body, 'const console = 1'))).toEqual(expected);
  expect(noteOf(loadPolicy(filesWith({ 'main.cjs': sourceWith(body) })))).toEqual(expected);
});

test('a file that does not compile is refused with its line', () => {
  const file = filesWith({ 'bad.js': "// First line\nimport 'missing';" });
  expect(() => loadPolicy(file)).toThrow(
    /cannot be compiled:\n.*Could not resolve "missing"[^]*bad\.js:2:[^]*Install that package with npm[^]*above it\.$/,
  );
});

test.each([
  ['throw new Error("no")', 'mine.js:1: while it was loaded, the policy threw Error: no'],
  ['require("cellflow")', 'the policy imports cellflow itself'],
  ['for (;;);', 'mine.js:1: while it was loaded, the policy did not return within 10,000,000 steps'],
  [
    'Object.defineProperty(module, "exports", { get: () => ({ name: "a" }), set() {} })',
    'exports no policy with a decide function',
  ],
  ...[
    ['undefined', 'its policy has no name'],
    ['"Weave"', '"Weave" is the name of a built-in policy'],
    ['"a\\nb"', 'must be at most 40 printable characters'],
  ].map(([name, message]) => [`exports.default = { name: ${name}, decide() {} }; module = {}`, message]),
])('a file with %s is refused', (topLevel, message) => {
  expect(() => policyWith('return {};', topLevel)).toThrow(
    expect.objectContaining({ name: InputError.name, message: expect.stringContaining(message) }),
  );
});

test('only the path of a script is loaded, and only where the user gives one', () => {
  const greedy = tutorialFile('greedy.js');
  expect(() => loadPolicy(greedy.replace(/\.js$/, ''))).toThrow(`Did you mean ${greedy}?`);
  expect(() => loadPolicy('./nowhere.js')).toThrow('there is no such file');
  expect(() => loadPolicy(filesWith({ 'a.json': '{}' }))).toThrow('is no policy');
  expect(() => loadPolicyOfRun('platoon')).toThrow('only if it is a file of your own');
  const text = readFileSync(tutorialFile('lane.yaml'), 'utf8');
  for (const key of [`policy: ${greedy}`, `schedule: [{ round: 2, policy: ${greedy} }]`])
    expect(() => loadScenario(filesWith({ 'a.yaml': text + key }))).toThrow('only if you name its file with --policy');
});
