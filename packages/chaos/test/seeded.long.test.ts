import { test } from 'vitest';
import { expectFiftySeedsToPass } from './support.ts';

test.each([51, 101, 151, 201, 251])(
  '50 seeds from %i lose and duplicate nothing, heal, and match their replay',
  (first) => expectFiftySeedsToPass(first),
);

test('50 further seeds pass under weave', () => expectFiftySeedsToPass(301, 'weave'));
