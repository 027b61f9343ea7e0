// Old runs are replayed, so what a released policy computes must never change.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildScenario, createSimulation } from '../src/index.ts';

const cases = JSON.parse(readFileSync(join(import.meta.dirname, 'fixtures/version-1/digests.json'), 'utf8'));

describe.each(['paper', 'platoon'])('policy %s gives the digests of format version 1', (policy) => {
  test.each(cases)('$name', ({ scenario, rounds, scrambles, digests }) => {
    const simulation = createSimulation(buildScenario({ ...scenario, policy }));
    while (simulation.round < rounds) simulation.step({ scramble: scrambles[simulation.round + 1] });
    expect(simulation.summary().digest).toBe(digests[policy]);
  });
});
