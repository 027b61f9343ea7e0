import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { TestProcess } from '../../launcher/test/test-process.ts';

const BIN = join(import.meta.dirname, '../../../bin/cellflow.js');

/**
 * Starts the built CLI, or the script `bin`. `prefix` is a wrapper command to run it under, such as `ip netns exec`.
 * The returned `done` resolves when the process has exited.
 */
export function start(args, environment = {}, { bin = BIN, prefix = [] } = {}) {
  const output = new TestProcess([...prefix, process.execPath, bin, ...args], environment);
  const done = output.exited.then((code) => ({ code, stdout: output.stdout, stderr: output.stderr }));
  return { child: output.child, output, done };
}

export const cellflow = (...args) => start(args).done;

/** Runs a command with `--json`, and returns its output together with its exit code. */
export async function json(...args) {
  const { code, stdout, stderr } = await cellflow(...args, '--json');
  if (!stdout) throw new Error(`No result, and exit code ${code}: ${stderr}`);
  return { code, ...JSON.parse(stdout) };
}

/** Writes a temporary file, and returns its path. */
export function fileWith(content, name = 'scenario.yaml') {
  const path = join(scratch(), name);
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

/** Waits for the run's `processes.json`, and returns the pids in it by name. */
export async function processesOf(run) {
  const file = join(run, 'processes.json');
  await eventually(() => existsSync(file));
  return JSON.parse(readFileSync(file, 'utf8'));
}

export function roundsIn(run) {
  const file = join(run, 'history.jsonl');
  return existsSync(file) ? readFileSync(file, 'utf8').split('\n').length - 1 : 0;
}
