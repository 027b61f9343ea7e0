import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { runIdOf } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { requireRoomFor } from './capacity.ts';

/** A new folder for a live run that this host has room for: the one named, or else a temporary one. */
export function createLiveFolder(scenario: Scenario, out: string | undefined, cellsPerProcess = 1): RunFolder {
  requireRoomFor(scenario, { cellsPerProcess });
  return RunFolder.create(out ?? mkdtempSync(join(tmpdir(), 'cellflow-')), scenario, { live: true });
}

/** Whether a live run of the scenario can go on in the folder. */
export function canResume(folder: RunFolder, scenario: Scenario): boolean {
  return folder.live && runIdOf(folder.scenario) === runIdOf(scenario);
}
