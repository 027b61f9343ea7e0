import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, LANE, scratch } from '../../viewer/test/support.ts';
import { Observer } from '../src/index.ts';

function simulated(rounds: number): RunFolder {
  const folder = RunFolder.create(scratch(), buildScenario(LANE), { live: false });
  const simulation = new Simulation(folder.scenario);
  while (simulation.round < rounds) folder.append(simulation.step());
  folder.close();
  return folder;
}

async function opened({ path }: RunFolder): Promise<Observer> {
  const observer = new Observer(
    {
      watched: { type: 'folder', path, connection: null },
      server: { host: '127.0.0.1', port: 0 },
      traceLimitBytes: null,
    },
    { info: () => undefined, warn: () => undefined },
  );
  const running = observer.run(() => undefined);
  onTestFinished(() => (observer.stop(), running));
  await Promise.race([running, eventually(() => !observer.status().loading)]);
  return observer;
}

test('a run with compacted rounds is shown from its first round', async () => {
  const folder = simulated(200);
  await folder.compact(200, 20);
  const observer = await opened(folder);
  expect(observer.status()).toMatchObject({ grid: 'recorded', round: 200, warning: null });
  expect((await observer.replay!.scenes(60, 60, 1))[0].entities).not.toEqual([]);
  expect(await observer.sendCommand('kill', 1)).toBeNull();
});

test('a damaged history is shown up to the damage, with a warning', async () => {
  const folder = simulated(30);
  appendFileSync(join(folder.path, 'history.jsonl'), 'noise\n');
  expect((await opened(folder)).status()).toMatchObject({ round: 30, warning: expect.stringContaining('damaged') });
});
