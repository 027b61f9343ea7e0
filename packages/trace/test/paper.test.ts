import { policies } from '@cellflow/protocol';
import { expect, test } from 'vitest';

const names = { colors: ['blue', 'red'], cell: (id: number) => `cell ${id}` };
const textOf = (kind: string, body: unknown) => policies.paper.describe(kind, body, names);

const WAVE = { root: 7, depth: 2, stale: false, child: false, number: 40, confirmed: 0 };
const DECISION = { holder: 1, open: true, contested: false, turn: 30, last: 1, basis: 20, lcs: [0, 1] };
const ECHO = { number: 40, quiet: true, again: false };
const NOTHING = { colors: [0, 1], inside: [], onShared: [], stranded: [], blocked: [], waiting: [], admitted: 0 };

test.each([
  [{ depth: 0 }, 'is the root, depth 0; wave 40'],
  [{}, 'depth 2 under root cell 7; wave 40'],
  [{ child: true }, 'to parent; depth 2 under root cell 7; wave 40'],
  [{ child: true, stale: true }, 'to parent; depth 2, has lost its root cell 7'],
  [{ root: null, depth: 0 }, 'knows no root'],
])('both kinds of wave show the position %j in the tree', (position, text) => {
  const note = { ...WAVE, ...position };
  expect(textOf('settle', { ...note, order: null })).toBe(text);
  expect(textOf('mutex', { ...note, order: DECISION, changedAt: 5 })).toBe(
    `${text}: red holds the lock, entrances open`,
  );
});

test('an echo goes to the parent, and says what the root decides by', () => {
  const findings = { ...NOTHING, inside: [1], stranded: [0], blocked: [0], waiting: [0, 1], admitted: 3 };
  expect([
    textOf('echo', { ...ECHO, quiet: false, again: true, findings: null }),
    textOf('snapshot', { ...ECHO, findings: NOTHING }),
    textOf('snapshot', { ...ECHO, findings }),
    textOf('snapshot', null),
  ]).toEqual([
    'to parent; wave 40 back, disturbed; needs another wave',
    'to parent; wave 40 back, quiet; nobody inside',
    'to parent; wave 40 back, quiet; inside: red; stranded: blue; blocked: blue; waiting: blue, red; admitted 3',
    'withdraws its echo',
  ]);
});
