import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { buildScenario, InputError, loadScenario, type Overrides, parseScenario, type Scenario } from '../src/index.ts';

export const GRID = 'layout: { squares: { cols: 4, rows: 3 } }\n';
export const BLUE = 'colors: { blue: { sources: [[0, 0]], targets: [[3, 0]] } }\n';

/** Returns the message of the `InputError` that the action throws. */
export function messageOf(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('The input was accepted.');
}

export const rejectionOf = (text: string): string => messageOf(() => parseScenario(text, { path: 'grid.yaml' }));

/** Writes the files to a temporary folder and loads the first one. The folder is removed from error messages. */
export function loadFiles(files: Record<string, string | Buffer>, { scen, ...overrides }: Overrides = {}): Scenario {
  const folder = mkdtempSync(join(tmpdir(), 'cellflow-scenario-'));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    return loadScenario(join(folder, Object.keys(files)[0] ?? ''), {
      warn: () => {},
      ...overrides,
      scen: scen && join(folder, scen),
    });
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message.replaceAll(folder + sep, '')) : error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The defaults of a color. */
export const PLAIN = { arrivals: 'even', priority: 0, dwell: 0 };

/** The scenario as it is read back from a run. */
export const stored = ({ document }: Scenario): Scenario => buildScenario(JSON.parse(JSON.stringify(document)));

/** A run does not store the names of features. */
export function withoutFeatures(scenario: Scenario): Scenario {
  const copy = { ...scenario };
  delete copy.features;
  return copy;
}
