// Each check must fail for a policy with the fault that it is about.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { parseScenario } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { recordFailure, runCheck } from '../src/index.ts';
import { greedyWith } from './support.ts';

const ONE_ENTITY = { map: ['..'], colors: { blue: { source: '0-0', target: '1-0', count: 1 } } };

test.each([
  [
    'deterministic',
    'Math.random',
    greedyWith('state: Math.random()'),
    'mine.js:4: on cell 0-0 in round 1, policy "mine" called Math.random',
    ONE_ENTITY,
  ],
  ['deterministic', 'the day', greedyWith('state: Math.floor(Date.now() / 864e5)'), 'read the clock', ONE_ENTITY],
  ['deterministic', 'the hour', greedyWith('state: new Date(0) < new Date()'), 'read the clock', ONE_ENTITY],
  [
    'deterministic',
    'the hour of its start',
    greedyWith('state: hour', 'const hour = new Date().getUTCHours()'),
    'use no clock',
    ONE_ENTITY,
  ],
  [
    'deterministic',
    'a table by cell',
    greedyWith('state: [round, (since[cell.name] ??= round)]', 'const since = {}'),
    'In round 20',
    ONE_ENTITY,
  ],
  [
    'sleep',
    'a random seed',
    greedyWith('state: seed', 'const seed = Math.random()'),
    'cannot be judged until',
    ONE_ENTITY,
  ],
  [
    'deterministic',
    'a shared variable',
    greedyWith('state: (first ??= cell.name)', 'let first'),
    'cell 1-0 has state "0-0" in one run, and "1-0" in another',
    ONE_ENTITY,
  ],
  [
    'deterministic',
    'a count of calls',
    greedyWith('state: (calls[cell.name] = (calls[cell.name] ?? 0) + 1)', 'const calls = {}'),
    'has state 1 in one run, and 2',
    ONE_ENTITY,
  ],
  [
    'sleep',
    'a forgotten wakeAt',
    greedyWith('state: round >= 100'),
    'In round 100, cell 0-0 has state false if quiet cells sleep, and true if none does',
    ONE_ENTITY,
  ],
  ['lane', 'standing still', greedyWith('move: null'), 'Nothing of blue arrived for 1,000 rounds', ONE_ENTITY],
  [
    'lane',
    'placing only once',
    greedyWith('place: round === 1 ? due[0] : null'),
    '(delivered: blue 1)',
    { map: ['..'], colors: { blue: { count: 2 } } },
  ],
  ['lane', 'a throw', greedyWith('state: round > 2 && missing'), 'mine.js:4: on cell 0-0 in round 3', ONE_ENTITY],
  [
    'crossing',
    'one admitted neighbor',
    greedyWith('admit: neighbors.length === 4 ? [neighbors[0].name] : null'),
    'Nothing of blue arrived',
    { map: ['#.#', '...', '#.#'], colors: { blue: { count: 1 } } },
  ],
  [
    'head-on',
    'greedy routing',
    greedyWith(''),
    'blue on 0-0 and red on 1-0 stand face to face',
    { map: ['..'], colors: { blue: { count: 1 }, red: { count: 1 } } },
  ],
  [
    'starvation',
    'a fixed priority',
    greedyWith('place: due.toSorted()[0]'),
    'Nothing of red arrived',
    { map: ['...'] },
  ],
  [
    'reroute',
    'routes that never change',
    greedyWith('state: state ?? next, move: state ?? next'),
    'Nothing of blue arrived',
    { crash: { cell: '1-0' } },
  ],
  [
    'restart',
    'a permit that only round 1 gives',
    greedyWith('state: state ?? round === 1, place: state ? due[0] : null'),
    'Nothing of blue arrived',
    { crash: { cell: '0-0', round: 10, downFor: 1 } },
  ],
])('%s fails for %s, with the smallest scenario', (check, _, policy, message, smallest) => {
  expect(runCheck(check, policy).failure).toMatchObject({ message: expect.stringContaining(message), case: smallest });
});

test.each([
  ['a jam', 'reroute', { name: 'paper' }, 0],
  ['a mistake', 'lane', greedyWith('state: round > 2 && missing'), 1],
])(
  'the run of %s is recorded as far as it goes, with a scenario file that gives it',
  async (_, check, policy, roundsShort) => {
    const { failure } = runCheck(check, policy);
    const path = join(scratch(), check);
    const file = recordFailure(path, failure, policy);
    const folder = RunFolder.open(path, policy.loaded);
    expect(parseScenario(readFileSync(file, 'utf8')).document).toEqual(folder.scenario.document);
    const { runChecker, replay } = await Audit.of(folder);
    expect([runChecker.summary().rounds, replay]).toEqual([failure.round - roundsShort, { agrees: true }]);
  },
);
