import { NO_EVENTS } from '@cellflow/history';
import { deepEqual, policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { POLICIES } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { randomScenario, seeds } from '../../simulator/test/support.ts';
import { Codec } from '../src/wire/codec.ts';
import { createMessage, policyLabel, runtimeKinds } from '../src/wire/messages.ts';

const ATTEMPT = { epoch: 1, round: 1, attempt: 1 };

describe.each(POLICIES)('policy %s', (name) => {
  const policy = policies[name];
  const kinds = [...Object.keys(policy.noteKinds), ...Object.keys(policy.steps)];

  test("shares no kind between its notes, its steps and the runtime's messages", () => {
    const all = [...kinds, ...Object.keys(runtimeKinds)];
    expect([...new Set(all)]).toEqual(all);
  });

  // The simulator passes messages as objects, so it would not notice a body that a live cell drops as malformed.
  test('sends only messages that the codec carries unchanged, even after scrambles', () => {
    const codec = new Codec('run');
    const seen = new Set();
    const altered = [];
    const send = (kind, body) => {
      if (body !== null) seen.add(kind);
      const { message } = codec.decode(codec.encode(createMessage(ATTEMPT, kind, 0, 1, body, policyLabel(policy))));
      if (!message || !deepEqual(message.body, body)) altered.push({ kind, body });
    };
    const sendingPolicy = {
      ...policy,
      notes(cell, state, port, published) {
        const notes = policy.notes(cell, state, port, published);
        for (const [kind, body] of Object.entries(notes)) if (!deepEqual(body, published?.[kind])) send(kind, body);
        return notes;
      },
      *round(...args) {
        const steps = policy.round(...args);
        let next = steps.next();
        for (; !next.done; next = steps.next(yield next.value))
          for (const { body } of next.value.send) send(next.value.step, body);
        return next.value;
      },
    };

    for (const seed of seeds(6)) {
      const scenario = randomScenario(seed, { side: 4, policy: name });
      const simulation = new Simulation(scenario, { policy: sendingPolicy });
      const random = new Random(seed);
      while (simulation.round < 200) {
        const isScrambled = () => simulation.round % 50 === 49 && random.chance(0.5);
        simulation.step({ ...NO_EVENTS, scramble: [...scenario.floor.cells.keys()].filter(isScrambled) });
      }
    }
    expect(altered.slice(0, 3)).toEqual([]);
    expect(seen).toEqual(new Set(kinds));
  });
});
