import { policies, type Policy } from '@cellflow/protocol';
import type { Message } from '@cellflow/runtime';
import { buildScenario, type Scenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { displayBody } from '../../protocol/src/weave/describe.ts';
import { FACE_TO_FACE, OPPOSED } from '../../viewer/test/support.ts';
import { MessageFormatter } from '../src/index.ts';

const textOf = (formatter: MessageFormatter, kind: string, body: unknown) =>
  formatter.message({ kind, body } as Message);

/** The distinct lines that a trace of the scenario has for messages between cells, as "kind: text". */
function linesOf(scenario: Scenario, rounds: number): string {
  const formatter = new MessageFormatter(scenario);
  const lines = new Set<string>();
  const add = (kind: string, body: unknown) => lines.add(`${kind}: ${textOf(formatter, kind, body)}`);
  const policy: Policy = {
    ...policies.weave,
    *round(cell, state, neighborNotes, clock) {
      for (const notes of neighborNotes) for (const [kind, body] of Object.entries(notes ?? {})) add(kind, body);
      const steps = policies.weave.round(cell, state, neighborNotes, clock);
      let next = steps.next();
      for (; !next.done; next = steps.next(yield next.value)) {
        for (const { body } of next.value.send) add(next.value.step, body);
      }
      return next.value;
    },
  };
  const simulation = new Simulation(scenario, { policy });
  while (simulation.round < rounds) simulation.step();
  return [...lines].join('\n');
}

test('a trace says who waits for whom, and who steps aside', () => {
  const lines = linesOf(buildScenario(FACE_TO_FACE), 60);
  expect(lines).toMatch(/^want: blue wants to enter \(turn \d+\)$/m);
  expect(lines).toMatch(/^signal: wait: red is here$/m);
  expect(lines).toMatch(/^wait: .*if deadlocked, \d-1 would step aside$/m);
  expect(lines).toMatch(/^offer: offers 1 \w+ \(ticket .*\), which recently ended a deadlock/m);
  expect(lines).not.toMatch(/undefined|null|NaN|object/);
});

test('a trace says why a route bends, and why a source holds back', () => {
  const lines = linesOf(buildScenario(OPPOSED), 150);
  expect(lines).toMatch(/^route: .*\d hops \+ toll \d+ \(generation \d+/m);
  expect(lines).toMatch(/^ahead: blue's path: other traffic that counts as 1 flow.*\(its source holds back\)$/m);
  expect(lines).not.toMatch(/undefined|null|NaN|object/);
});

test('a route note of many colors lists a few, starting with those that request a generation', () => {
  const names = Array.from({ length: 32 }, (_, color) => `c${color}`);
  const colors = Object.fromEntries(names.map((name) => [name, OPPOSED.colors.blue]));
  const formatter = new MessageFormatter(buildScenario({ ...OPPOSED, colors }));
  const all = (value: number) => names.map(() => value);
  const note = { latest: all(2).with(20, 3), generation: all(2), cost: all(38), dist: all(3) };
  expect(textOf(formatter, 'route', note)).toMatch(
    /^c20 3 hops \+ toll 8 \(generation 2, requests 3\); c0 [^;]*; c1 [^;]*; c2 [^;]*; and 28 more colors$/,
  );
});

test("a body has cells by name, except for a ticket's origin", () => {
  const names = { colors: ['blue'], cell: (id: number) => `cell-${id}` };
  const ticket = { round: 5, origin: 1, color: 0 };
  const candidate = { ticket, cell: 2, cost: 3, waiter: 4, hops: 1 };
  const named = { ...candidate, cell: 'cell-2', waiter: 'cell-4' };
  expect(displayBody('wait', { candidate, head: { cell: 0, hops: 2 } }, names)).toEqual({
    candidate: named,
    head: { cell: 'cell-0', hops: 2 },
  });
  expect(displayBody('claim', [{ turn: ticket, candidate }], names)).toEqual([{ turn: ticket, candidate: named }]);
  expect(displayBody('want', null, names)).toBeNull();
});
