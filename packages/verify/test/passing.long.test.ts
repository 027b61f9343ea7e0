import { POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { CHECK_NAMES, runCheck } from '../src/index.ts';
import { greedyWith } from './support.ts';

test.each(POLICIES)('%s passes every check, except that paper jams after a reroute', (name) => {
  const failures = CHECK_NAMES.flatMap((check) => {
    const { failure } = runCheck(check, { name });
    return failure ? [[check, failure.message]] : [];
  });
  expect(failures).toEqual(name === 'paper' ? [['reroute', expect.stringContaining('paper cannot make way')]] : []);
});

test.each([
  ['sleep', greedyWith('state: round >= 100, wakeAt: round < 100 ? 100 : null')],
  ['starvation', greedyWith('')],
  ['deterministic', greedyWith('state: new Date(round).getTime() + Math.max(1, 2)', 'Math.random(); Date.now()')],
])('%s passes for a policy without that fault', (check, policy) => {
  expect(runCheck(check, policy).failure).toBeNull();
});
