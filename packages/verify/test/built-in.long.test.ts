import { POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { CHECK_NAMES, runCheck } from '../src/index.ts';

test.each(POLICIES)('%s passes every check, except that paper jams after a reroute', (name) => {
  const failures = CHECK_NAMES.flatMap((check) => {
    const { failure } = runCheck(check, { name });
    return failure ? [[check, failure.message]] : [];
  });
  expect(failures).toEqual(name === 'paper' ? [['reroute', expect.stringContaining('paper cannot make way')]] : []);
});
