// Follows docs/tutorial.md as it is written.
import { readFileSync } from 'node:fs';
import { installedPath } from '@cellflow/installation';
import { expect, vi } from 'vitest';
import { TestProcess } from '../../launcher/test/test-process.ts';

export const TUTORIAL = readFileSync(installedPath('docs', 'tutorial.md'), 'utf8');

/** Each command, with the output that is shown for it. */
export const STEPS = Array.from(TUTORIAL.matchAll(/^```console\n(.*?)^```/gms))
  .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
  .map((text) => {
    const [command, ...shown] = text.trimEnd().split('\n');
    return { command, shown };
  });

export const usesDocker = ({ command }) => /^docker |cellflow compose/.test(command);

/** The output must hold each line that is shown. An ellipsis stands for any text. */
function expectShown({ stdout, stderr }, { command, shown }) {
  for (const text of shown.flatMap((line) => line.split('…'))) expect(stdout + stderr, command).toContain(text);
}

/** Runs the steps in the folder. `environment` is added to that of the test. */
export async function follow(steps, folder, environment) {
  for (const step of steps) {
    const { command, shown } = step;
    const begin = () =>
      new TestProcess(['bash', '-c', `cd "$0" && exec ${command}`, folder], environment, { asJob: true });
    if (command.includes('cellflow view')) {
      const viewer = begin();
      const url = await viewer.url();
      await viewer.waitForOutput(/Ctrl-C/);
      expect(await (await fetch(url)).text()).toContain('<title>');
      expectShown(viewer, step);
      await viewer.stop('SIGINT');
      continue;
    }
    const run = async () => {
      const done = begin();
      expect(await done.exited, `${command}\n${done.stderr}`).toBe(
        shown.some((line) => line.startsWith('FAIL')) ? 1 : 0,
      );
      expectShown(done, step);
    };
    // A reader looks at a log again until it has the line.
    await (command.includes(' logs ') ? vi.waitFor(run, { timeout: 120_000, interval: 1000 }) : run());
  }
}
