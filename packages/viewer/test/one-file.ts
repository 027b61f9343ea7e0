/** Opens a page that is one file without a browser, by giving its contents to the worker's code. */
import { gunzipSync } from 'node:zlib';
import { installedPath } from '@cellflow/installation';
import { ALL_ROUNDS } from '@cellflow/trace';
import { expect } from 'vitest';
import { exportRun } from '../src/standalone/export-run.ts';
import { createWorkerApi } from '../src/worker/worker-api.ts';

export const pageFolder = installedPath('dist', 'page');

export const contentsOf = (html: string) => /id="(?:export|playground)">(.*?)<\/script>/s.exec(html)[1];

export async function workerFor(html: string) {
  const worker = createWorkerApi();
  await worker.open(contentsOf(html));
  return worker;
}

/** The file, followed by all that is compressed in it. */
export function allTextOf(html: string): string {
  const packed = contentsOf(html).match(/H4sI[\w+/=]+/g) ?? [];
  return [html, ...packed.map((text) => gunzipSync(Buffer.from(text, 'base64')).toString())].join('\n');
}

export function exportRecords({ scenario, records }, options = {}) {
  const stored = async function* () {
    yield* records;
  };
  return exportRun({ scenario, stored }, { pageFolder, rounds: ALL_ROUNDS, ...options });
}

const inOrder = (scene) => ({ ...scene, entities: scene.entities.toSorted() });

/** Compares the floor, every layer and every cell's explanation. */
export async function expectSameRound(queries, replay, round) {
  for (const { name } of replay.plan.policies[(await replay.timeline.seek(round)).gridState.policy.name].layers) {
    const [[actual], [expected]] = await Promise.all(
      [queries, replay].map((each) => each.scenes(round, round, 1, { name, color: 0 })),
    );
    expect(inOrder(actual)).toEqual(inOrder(expected));
  }
  for (const cell of replay.plan.cells.keys())
    expect(await queries.cell(cell, round)).toEqual(await replay.detail(cell, round));
}
