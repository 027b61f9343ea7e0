import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { Audit } from '@cellflow/simulator';
import { expect, onTestFinished, vi } from 'vitest';
import { LiveGrid } from '../src/index.ts';

/** Creates a temporary folder that is removed when the test ends. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), 'cellflow-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export const eventually = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 20 });

export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Runs a grid of real processes until the test ends. The default period is not 0, because the grid would then race
 * through empty rounds whenever the test waits.
 */
export function launch(
  scenario,
  { stopCondition = { rounds: null, drain: false }, timing = {}, resumed, ...options } = {},
) {
  const folder = resumed ?? RunFolder.create(scratch(), scenario, { live: true });
  const grid = new LiveGrid(folder, { stopCondition, timing: { periodMs: 4, ...timing }, ...options });
  const records = [];
  grid.on('record', (record) => records.push(record));
  const finished = grid.run();
  onTestFinished(async () => {
    grid.stop();
    await finished.catch(() => {});
  });
  const ended = finished.then(() => Promise.reject(new Error('The grid stopped first.')));
  ended.catch(() => {});

  return {
    grid,
    records,
    finished,
    gridState: grid.runChecker.gridState,
    /** Waits for a round after which the condition holds. */
    async until(condition) {
      while (!condition()) await Promise.race([once(grid, 'record'), ended]);
    },
    async rounds(count) {
      const target = records.length + count;
      await this.until(() => records.length >= target);
    },
    /** Stops the grid, and asserts that its history satisfies the invariants and equals its replay. */
    async audit() {
      grid.stop();
      await finished;
      const { runChecker, divergence } = await Audit.of(RunFolder.open(folder.path));
      const summary = runChecker.summary();
      expect({ divergence, violations: summary.violations }).toEqual({ divergence: null, violations: [] });
      return summary;
    },
  };
}

/** Connects to a launched grid as a client. */
export async function remote({ grid }) {
  const connected = await RemoteGrid.connect(await eventually(() => grid.connection));
  onTestFinished(() => connected.close());
  return connected;
}

/** Kills the coordinator or the server, and waits until it has been restarted. */
export async function killService({ grid }, name) {
  const pid = await eventually(() => grid.pids()[name]);
  process.kill(pid, 'SIGKILL');
  await eventually(() => ![pid, undefined].includes(grid.pids()[name]));
}
