/** Real processes for the viewer's tests. Each is stopped when its test ends. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installedPath } from '@cellflow/launcher';
import { Started } from '../../launcher/test/started.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';

export { ownServer } from '../../launcher/test/own-server.ts';
export { eventually, scratch };

/** Blue goes along the top row of two, and has a way round below. */
export const LANE = {
  layout: { squares: { cols: 3, rows: 2 } },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
};

export const CROSSING = {
  layout: { squares: { cols: 3, rows: 3 } },
  colors: { blue: { sources: [[0, 1]], targets: [[2, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
};

export function scenarioFile(document: object): string {
  const path = join(scratch(), 'scenario.json');
  writeFileSync(path, JSON.stringify(document));
  return path;
}

export function cellflow(words: readonly string[], environment?: Record<string, string>): Started {
  return new Started([process.execPath, installedPath('bin', 'cellflow.js'), ...words], environment);
}

export function jsonLines(text: string) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** `LANE` as Compose runs it, with no launcher. Cell 1-0 has a process to itself, which is returned. */
export function laneServices(nats: string): Started {
  const common = ['--scenario', scenarioFile(LANE), '--nats', nats];
  cellflow(['coordinator', '--period', '20', ...common]);
  cellflow(['cell', '0-0', '2-0', '0-1', '1-1', '2-1', ...common]);
  return cellflow(['cell', '1-0', ...common]);
}
