import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { installedPath } from '@cellflow/installation';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { follow, STEPS, usesDocker } from './tutorial.ts';

test("the tutorial's policy runs in containers, and one of them is killed and started", async () => {
  const [folder, name] = [scratch(), `cellflow-test-${randomBytes(4).toString('hex')}`];
  cpSync(installedPath('examples', 'tutorial'), folder, { recursive: true });
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(installedPath('bin', 'cellflow.js'), join(folder, 'node_modules/.bin/cellflow'));
  const environment = {
    COMPOSE_PROJECT_NAME: name,
    CELLFLOW_IMAGE: name,
    CELLFLOW_NATS_PORT: '0',
    CELLFLOW_VIEWER_PORT: '0',
  };
  const docker = (...args) =>
    promisify(execFile)('docker', args, { cwd: folder, env: { ...process.env, ...environment } });
  onTestFinished(async () => {
    await docker('compose', 'down', '--volumes', '--timeout', '0');
    await docker('image', 'rm', name);
  });
  const steps = STEPS.filter(usesDocker);
  expect(steps.length).toBeGreaterThan(5);
  await follow(steps, folder, environment);
});
