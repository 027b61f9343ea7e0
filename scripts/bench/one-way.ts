// Counts the runs that jam on random floors with one-way sides, zones, dwell and priorities:
//   npm run bench -- one-way [--runs N] [--policies a,b] [--crashes]
// Each source has 10 entities. With --crashes, cells crash at random for 300 rounds and then all restart.
import { parseArgs } from 'node:util';
import { POLICIES } from '@cellflow/scenario';
import { FLOOR_KINDS, runToTheEnd } from '../../packages/simulator/test/one-way-floors.ts';
import { seeds } from '../../packages/simulator/test/support.ts';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '200' },
    policies: { type: 'string', default: POLICIES.join(',') },
    crashes: { type: 'boolean', default: false },
  },
});

function deliversAll(policy: string, kind: string, seed: number): boolean {
  const { expected, delivered, violations } = runToTheEnd(policy, kind, seed, 10, values.crashes);
  if (violations.length > 0) throw new Error(`An invariant broke: ${policy}, ${kind}, seed ${seed}.`);
  return String(delivered) === String(expected);
}

for (const policy of values.policies.split(',')) {
  for (const kind of FLOOR_KINDS) {
    const jammed = seeds(Number(values.runs)).filter((seed) => !deliversAll(policy, kind, seed));
    const listed = jammed.length > 0 ? ` (seeds ${jammed.slice(0, 10).join(', ')})` : '';
    console.log(`  ${policy.padEnd(9)}${kind.padEnd(10)}${jammed.length} of ${values.runs} jammed${listed}`);
  }
}
