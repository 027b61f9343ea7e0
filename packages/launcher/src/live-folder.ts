import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { runIdOf } from '@cellflow/runtime';
import { InputError, PolicyError, type Scenario } from '@cellflow/scenario';
import { requireRoomFor } from './capacity.ts';

/**
 * Creates the folder for a live run, at `out` or else in a temporary place. Throws if the run would not fit this host.
 */
export function createLiveFolder(scenario: Scenario, out: string | undefined, cellsPerProcess = 1): RunFolder {
  requireRoomFor(scenario, { cellsPerProcess });
  return RunFolder.create(out ?? mkdtempSync(join(tmpdir(), 'cellflow-')), scenario, { live: true });
}

/** Whether a temporary run folder can be deleted after this failure, because the run never began. */
export function leavesNothingToKeep(failure: unknown): failure is InputError {
  return failure instanceof InputError && !(failure instanceof PolicyError);
}

/** Whether the folder holds a live run of the same scenario. */
export function canResume(folder: RunFolder, scenario: Scenario): boolean {
  return folder.live && runIdOf(folder.scenario) === runIdOf(scenario);
}
