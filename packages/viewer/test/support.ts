/**
 * Scenarios and process helpers for the viewer's and the observer's tests. Each process is stopped when its test ends.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { TestProcess } from '../../launcher/test/test-process.ts';

export { ownServer } from '../../launcher/test/own-server.ts';
export { eventually, scratch };

export const MARKUP = '</script><img src=x onerror=alert(1)>';

/** Two rows of three cells. Blue travels along the top row, and can detour through the bottom row. */
export const LANE = {
  layout: { squares: { cols: 3, rows: 2 } },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
};

export const CROSSING = {
  layout: { squares: { cols: 3, rows: 3 } },
  colors: { blue: { sources: [[0, 1]], targets: [[2, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
};

/** Blue and red go opposite ways between the ends of the middle row, so one of them can route around the other. */
export const OPPOSED = {
  layout: { squares: { cols: 5, rows: 3 } },
  policy: 'weave',
  colors: { blue: { sources: [[0, 1]], targets: [[4, 1]] }, red: { sources: [[4, 1]], targets: [[0, 1]] } },
};

/** The same floor with only two entities, which start face to face. */
export const FACE_TO_FACE = {
  ...OPPOSED,
  colors: { blue: { ...OPPOSED.colors.blue, count: 0 }, red: { ...OPPOSED.colors.red, count: 0 } },
  initial: [
    { color: 'blue', cell: [1, 1] },
    { color: 'red', cell: [2, 1] },
  ],
};

export function scenarioFile(document: object): string {
  const path = join(scratch(), 'scenario.json');
  writeFileSync(path, JSON.stringify(document));
  return path;
}

export function cellflow(args: readonly string[], environment?: Record<string, string>): TestProcess {
  return new TestProcess([process.execPath, installedPath('bin', 'cellflow.js'), ...args], environment);
}

export function jsonLines(text: string) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** Runs `LANE` as Compose would, with no launcher. Returns the process of cell 1-0, which runs no other cell. */
export function laneServices(nats: string): TestProcess {
  const common = ['--scenario', scenarioFile(LANE), '--nats', nats];
  cellflow(['coordinator', '--period', '20', ...common]);
  cellflow(['cell', '0-0', '2-0', '0-1', '1-1', '2-1', ...common]);
  return cellflow(['cell', '1-0', ...common]);
}

export async function viewSimulatedRun(document: object, rounds: number) {
  const run = join(scratch(), 'run');
  await cellflow(['sim', scenarioFile(document), '--rounds', String(rounds), '--out', run]).output();
  const [url, frames] = await Promise.all([
    cellflow(['view', run, '--port', '0']).url(),
    cellflow(['frames', run]).output(),
  ]);
  return { url, frames: jsonLines(frames) };
}
