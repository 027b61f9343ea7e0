// The assertions of the coordinator and the cell must fire on a bug, and never on a bad message.
import { AssertionError } from '@cellflow/base';
import { NO_EVENTS } from '@cellflow/history';
import { buildCells, initialState, policies } from '@cellflow/protocol';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { CellAttempt } from '../src/cell/cell-attempt.ts';
import { assertValidPlan } from '../src/coordinator/assertions.ts';
import { PendingMembership } from '../src/coordinator/pending-membership.ts';
import { Members } from '../src/journal/members.ts';
import { RoundAttempt } from '../src/coordinator/round-attempt.ts';
import {
  CellActor,
  COORDINATOR,
  Coordinator,
  Counters,
  createMessage,
  DEFAULT_TIMING,
  JournalState,
} from '../src/index.ts';

afterEach(() => vi.restoreAllMocks());

const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0') });
const policy = policies[scenario.policy];
const cells = buildCells(scenario);
const incarnationOf = (cell) => 10 + cell;
const FIRST_ATTEMPT = { epoch: 1, round: 1, attempt: 1 };
const APPENDED = { type: 'appendResult', outcome: 'appended' };

const sentIn = (effects) => effects.filter(({ type }) => type === 'send').map(({ message }) => message);

function expectAssertion(action, text) {
  expect(action).toThrow(
    expect.objectContaining({ name: AssertionError.name, message: expect.stringContaining(text) }),
  );
}

/** A coordinator and two cells, at the point where the ticks of round 1 have been sent but not delivered. */
function startGrid() {
  const journalState = new JournalState(scenario);
  const counters = new Counters();
  const coordinator = new Coordinator({
    journalState,
    counters,
    incarnation: 1,
    stopCondition: { rounds: null, drain: false },
    timing: DEFAULT_TIMING,
    hasLauncher: true,
  });
  const actors = cells.map((cell) => new CellActor(cell, { newIncarnation: () => incarnationOf(cell.id) }));
  const handle = (event, nowMs = 0) => coordinator.handle(event, nowMs);
  const deliver = (message) => {
    const event = { type: 'message', message };
    return message.to === COORDINATOR ? handle(event) : actors[message.to].handle(event);
  };

  handle({ type: 'start' });
  handle(APPENDED);
  const [{ batch }] = handle({ type: 'launcherReady' });
  const results = cells.map(({ id }) => ({ node: id, answer: { incarnations: [incarnationOf(id)] } }));
  const ticks = sentIn(handle({ type: 'probeResults', batch, results }));

  /** Delivers the messages and all that they cause, and returns every message delivered. */
  const deliverAll = (messages) => {
    const queue = [...messages];
    for (const message of queue) queue.push(...sentIn(deliver(message)));
    return queue;
  };
  return { journalState, counters, handle, deliver, deliverAll, ticks };
}

describe('the coordinator asserts that', () => {
  test('an entry is built only from a complete attempt', () => {
    const attempt = new RoundAttempt({ ticks: new Map([[0, { incarnation: 7 }]]) });
    expectAssertion(() => attempt.toJournalEntry(1), 'only from a complete attempt');
  });

  test.each([APPENDED, { type: 'readResult', writer: 1 }])('a $type event arrives only while committing', (event) => {
    expectAssertion(() => startGrid().handle(event), 'only while committing');
  });

  test('each append has one result', () => {
    const { handle, deliverAll, ticks } = startGrid();
    deliverAll(ticks);
    handle({ type: 'appendResult', outcome: 'indeterminate' });
    expectAssertion(() => handle(APPENDED), 'an outstanding append');
  });

  test.each([
    ['the current epoch', (state) => state.epoch++],
    ['the next round', (state) => state.gridState.apply({ round: 1, events: NO_EVENTS, changes: [] })],
  ])('the committed entry is for %s', (text, corrupt) => {
    const { journalState, handle, deliverAll, ticks } = startGrid();
    deliverAll(ticks);
    corrupt(journalState);
    expectAssertion(() => handle(APPENDED), text);
  });

  test('attempt ids only rise', () => {
    const { journalState, handle, deliverAll, ticks } = startGrid();
    deliverAll(ticks);
    handle(APPENDED);
    journalState.epoch--;
    expectAssertion(() => handle({ type: 'timer' }, DEFAULT_TIMING.periodMs), 'attempt ids only rise');
  });

  test('no cell both fails and recovers', () => {
    const change = { fail: [0], recover: [0], joining: new Map([[0, 7]]), duplicates: new Map() };
    vi.spyOn(PendingMembership.prototype, 'nextChange').mockReturnValue(change);
    expectAssertion(startGrid, 'both fails and recovers');
  });

  test.each([
    ['is not a member', { cell: 1, incarnation: 7, fail: [] }],
    ['has another incarnation', { cell: 0, incarnation: 8, fail: [] }],
    ['fails in this round', { cell: 0, incarnation: 7, fail: [0] }],
  ])('no tick goes to a cell that %s', (_, { cell, incarnation, fail }) => {
    const plan = {
      events: { ...NO_EVENTS, fail },
      membershipChange: { joining: new Map(), duplicates: new Map() },
      ticks: new Map([[cell, { incarnation }]]),
    };
    const members = new Members(2, [[0, { incarnation: 7, last: FIRST_ATTEMPT }]]);
    expectAssertion(() => assertValidPlan(plan, { members }), 'only to live cells');
  });
});

describe('a cell asserts that', () => {
  /** An attempt on a cell whose only neighbor is down, so that it needs no message to finish. */
  function isolatedAttempt(attemptPolicy = policy) {
    const runtimeState = initialState(policy, cells[0], new JournalState(scenario).gridState.cargoOf(0), 1);
    const base = { policy: attemptPolicy, closed: false, runtimeState, published: [], neighborNotes: [] };
    const tick = { down: [1], hear: [], brief: [], draining: false };
    return new CellAttempt(cells[0], base, FIRST_ATTEMPT, tick);
  }

  test('an attempt receives only its own messages', () => {
    const message = createMessage({ ...FIRST_ATTEMPT, attempt: 2 }, 'signal', 1, 0, {});
    expectAssertion(() => isolatedAttempt().receive(message), 'only its own messages');
  });

  test('a finished attempt is not advanced again', () => {
    const attempt = isolatedAttempt();
    attempt.advance();
    expectAssertion(() => attempt.advance(), 'not advanced again');
  });

  test('a policy uses only the steps that it declares', () => {
    function* round() {
      yield { step: 'undeclared', send: [], expect: [] };
    }
    expectAssertion(() => isolatedAttempt({ ...policy, round }).advance(), 'only the steps that it declares');
  });
});

test('a full sync in which every note is null reaches the neighbor, which would otherwise wait for good', () => {
  // eslint-disable-next-line require-yield
  function* round(_, state) {
    return { state, delivered: [] };
  }
  const silent = {
    ...policy,
    noteKinds: { a: null, b: null },
    notes: () => ({ a: null, b: null }),
    hasRequest: () => false,
    round,
  };
  const [sender, receiver] = cells.map((cell) => {
    const runtimeState = initialState(silent, cell, new JournalState(scenario).gridState.cargoOf(cell.id), 1);
    const base = { policy: silent, closed: false, runtimeState, published: [], neighborNotes: [] };
    return new CellAttempt(cell, base, FIRST_ATTEMPT, {
      down: [],
      hear: [1 - cell.id],
      brief: [1 - cell.id],
      draining: false,
    });
  });
  const sent = [];
  receiver.advance([]);
  expect(receiver.result).toBeNull();
  sender.sendNoteUpdates(sent);
  for (const { message } of sent) receiver.receive(message);
  receiver.advance([]);
  expect(receiver.result.state.neighborNotes).toEqual([{ a: null, b: null }]);
});

test('repeated, stale and foreign messages are dropped and counted, and trigger no assertion', () => {
  const { counters, handle, deliver, deliverAll, ticks } = startGrid();
  const roundOne = deliverAll(ticks);
  const bad = roundOne.flatMap((message) => [
    message,
    { ...message, epoch: 0 },
    { ...message, from: 99 },
    { ...message, kind: 'unknown' },
  ]);
  const deliverBad = () => expect(bad.flatMap(deliver)).toEqual([]);

  // Once while committing, once between rounds, and once during the next attempt.
  deliverBad();
  handle(APPENDED);
  deliverBad();
  const [firstTick, ...otherTicks] = sentIn(handle({ type: 'timer' }, DEFAULT_TIMING.periodMs));
  const inFlight = [...sentIn(deliver(firstTick)), ...otherTicks];
  deliverBad();

  // The reports of round 2 carry the cells' counts to the coordinator.
  deliverAll(inFlight);
  expect(handle(APPENDED)[0]).toMatchObject({ type: 'committed', entry: { record: { round: 2 } } });
  expect(counters.dropped).toBe(3 * bad.length);
});
