import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const SCENARIO = `layout: { squares: { cols: 3, rows: 3 } }
colors:
  blue: { sources: [[0, 1]], targets: [[2, 1]] }
  "v1.2": { sources: [[1, 0]], targets: [[1, 2]] }
faults: [{ round: 90, fail: [[0, 0]] }]
seed: 7
`;

/** Creates a temporary folder with these files and `floor.yaml`. It is removed after the test. */
export function folderWith(files: Readonly<Record<string, string | Buffer>>): string {
  const folder = mkdtempSync(join(tmpdir(), 'cellflow-sweep-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries({ 'floor.yaml': SCENARIO, ...files }))
    writeFileSync(join(folder, name), text);
  return folder;
}
