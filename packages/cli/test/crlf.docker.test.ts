import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { json } from './cellflow.ts';
import { crlfTree } from './crlf-tree.ts';

test('from a tree with CRLF line ends, Compose builds the image and its services start', async () => {
  const [cwd, name] = [crlfTree(), `cellflow-test-${randomBytes(4).toString('hex')}`];
  const env = { ...process.env, CELLFLOW_IMAGE: name, CELLFLOW_NATS_PORT: '0' };
  const docker = async (...args) =>
    (await promisify(execFile)('docker', args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
  const compose = (...args) => docker('compose', '--project-name', name, ...args);
  onTestFinished(async () => {
    await compose('down', '--volumes', '--remove-orphans', '--timeout', '0');
    await docker('image', 'rm', name);
  });

  await compose('up', '--detach', 'nats', 'coordinator');
  await vi.waitFor(async () => expect(await compose('logs', 'coordinator')).toMatch(/waiting for \d+ cells/), {
    timeout: 120_000,
    interval: 500,
  });
  const args = ['sim', 'examples/crossing.yaml', '--rounds', '100'];
  const { digest } = JSON.parse(await docker('run', '--rm', '--network', 'none', name, ...args, '--json'));
  expect(await json(...args)).toMatchObject({ code: 0, digest });
});
