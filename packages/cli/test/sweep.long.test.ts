import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { folderWith } from '../../sweep/test/support.ts';

const COMMAND = join(import.meta.dirname, '../../../bin/cellflow.js');
const SWEEP = 'scenario: floor.yaml\nvary: { batch: [16, 1], placement: [center, random] }\nseeds: [7, 8]\nrounds: 200';

function cellflow(cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [COMMAND, ...args], { cwd, encoding: 'utf8' });
}

test('the files do not depend on the number of workers, and a run matches the sim command', () => {
  const folder = folderWith({ 'mine.yaml': SWEEP });
  const [serial, parallel] = ['1', '3'].map((workers) => {
    const { status, stdout, stderr } = cellflow(folder, 'sweep', 'mine.yaml', '--workers', workers, '--json');
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/^mine: 8 runs of 200 rounds on \d workers?\n(\d+%, \d of 8 runs finished\n)*$/);
    return JSON.parse(stdout) as { files: Record<string, string> };
  });
  expect(serial).toMatchObject({ runs: 8, broken: 0, files: { plot: 'runs/mine/mine.svg' } });
  expect(parallel).toMatchObject({ files: { plot: 'runs/mine-2/mine.svg' } });
  const contents = (files = {}): string[] =>
    Object.values<string>(files).map((file) => readFileSync(join(folder, file), 'utf8'));
  expect(contents(parallel?.files)).toEqual(contents(serial?.files));

  const { digest, placed } = JSON.parse(cellflow(folder, 'sim', 'floor.yaml', '--rounds', '200', '--json').stdout);
  expect(placed).toBeGreaterThan(10);
  expect(contents(serial?.files)[2]?.split('\n')[1]).toMatch(
    new RegExp(`^16,center,7,200,[\\d.]+,${placed},.*,${digest},`),
  );
});

test('Ctrl-C stops the workers in the middle of their runs, and leaves nothing behind', async () => {
  const folder = folderWith({});
  const child = spawn(process.execPath, [COMMAND, 'sweep', 'failures', '--rounds', '1000000000', '--workers', '1'], {
    cwd: folder,
  });
  let stderr = '';
  child.stderr.on('data', (text: Buffer) => {
    stderr += text.toString();
    if (stderr.includes('0%') && !child.killed) child.kill('SIGINT');
  });
  expect(await once(child, 'close')).toEqual([1, null]);
  expect(stderr).toMatch(/finished\nStopped\. Nothing was written\.\n$/);
  expect(readdirSync(folder)).toEqual(['floor.yaml']);
});

test('a sweep over the policies gives the digest of the sim command under each', () => {
  const sweep = `scenario: floor.yaml\nvary: { policy: [${POLICIES.join()}] }\nrounds: 200`;
  const folder = folderWith({ 'mine.yaml': sweep });
  const { status, stdout, stderr } = cellflow(folder, 'sweep', 'mine.yaml', '--workers', '1', '--json');
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ runs: POLICIES.length, broken: 0, jammed: 0 });
  const read = (file: string): string => readFileSync(join(folder, 'runs/mine', file), 'utf8');
  for (const policy of POLICIES) {
    const sim = cellflow(folder, 'sim', 'floor.yaml', '--policy', policy, '--rounds', '200', '--json');
    expect(read('mine-runs.csv')).toMatch(new RegExp(`^${policy},7,200,.*,${JSON.parse(sim.stdout).digest},`, 'm'));
    expect(read('mine.svg')).toContain(`>${policy}<`);
  }
});
