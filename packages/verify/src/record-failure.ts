import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunChecker, RunFolder } from '@cellflow/history';
import type { PolicyChoice } from '@cellflow/policy-file';
import { PolicyError } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { toYaml } from './case.ts';
import { type Failure, scenarioUnderChoice } from './verify.ts';

/** Writes the failing run into a new folder, for the viewer. Returns the path of its scenario, which is written there too. */
export function recordFailure(path: string, failure: Failure, policy: PolicyChoice): string {
  const scenario = scenarioUnderChoice(failure.case, policy);
  const folder = RunFolder.create(path, scenario, { live: false });
  const file = join(path, 'scenario.yaml');
  writeFileSync(file, toYaml(failure.case));
  try {
    for (const record of simulatedRounds(new RunChecker(scenario), { rounds: failure.round, drain: false }))
      folder.append(record);
  } catch (error) {
    // That mistake is the failure. The recording ends just before it.
    if (!(error instanceof PolicyError)) throw error;
  } finally {
    folder.close();
  }
  return file;
}
