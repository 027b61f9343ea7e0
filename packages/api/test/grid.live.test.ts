import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { isAlive, scratch } from '../../launcher/test/support.ts';
import {
  buildScenario,
  checkFrames,
  checkRun,
  connectGrid,
  InputError,
  ItemRefusedError,
  readFrames,
  startGrid,
} from '../src/index.ts';

const lane = buildScenario({ layout: { map: '...' }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } });

async function first(items, predicate) {
  for await (const item of items) if (predicate(item)) return item;
  throw new Error('The iteration ended without a match.');
}

test('a grid can be controlled and followed directly and over a connection, and its folder checked and resumed', async () => {
  const out = join(scratch(), 'run');
  const grid = await startGrid(lane, { out, periodMs: 10 });
  onTestFinished(() => grid.stop());
  const other = await connectGrid(out);
  const pids = Object.values(grid.pids());
  expect(pids).toHaveLength(5);

  expect(await first(other.messages(), ({ kind }) => kind === 'transfer')).toMatchObject({
    attempt: 1,
    body: { entities: expect.any(Array) },
  });
  expect([await other.kill('1-0'), await grid.kill('1-0')]).toEqual([true, false]);
  await first(other.frames(), ({ down }) => down.includes('1-0'));
  expect(await grid.status()).toMatchObject({ healthy: true, down: ['1-0'] });
  await grid.revive('1-0');
  await first(grid.frames(), ({ down }) => down.length === 0);
  await expect(grid.kill('9-9')).rejects.toThrow(InputError);
  await expect(grid.feed({ id: 'a', color: 'pink' })).rejects.toMatchObject({
    constructor: ItemRefusedError,
    code: 'unknown-color',
  });

  const pendingDelivery = first(other.deliveries(), () => true).catch(({ message }) => message);
  await other.close();
  expect(await pendingDelivery).toBe('The iteration ended without a match.');
  const summary = await grid.stop();
  expect(pids.filter(isAlive)).toEqual([]);
  expect(await checkRun(out)).toEqual({ ...summary, replay: { agrees: true } });
  const { header, frames } = readFrames(out);
  expect(await checkFrames(header, frames)).toEqual([]);

  const resumed = await startGrid(lane, { out, rounds: summary.rounds + 50, periodMs: 10 });
  const rounds = [];
  for await (const { round } of resumed.frames()) rounds.push(round);
  expect([rounds.at(-1), (await resumed.finished).rounds]).toEqual([summary.rounds + 50, summary.rounds + 50]);
});

test('a grid started without `out` deletes its temporary folder', async () => {
  const grid = await startGrid(lane, { rounds: 20, drain: true, periodMs: 0, cellsPerProcess: 3 });
  expect(await grid.finished).toMatchObject({ onGrid: 0, violations: [] });
  expect(existsSync(grid.folder)).toBe(false);
});

test('under weave, items that are fed to opposed sources are delivered, and the run is checked', async () => {
  const colors = {
    east: { sources: ['0-0'], targets: ['3-0'], count: 0 },
    west: { sources: ['3-0'], targets: ['0-0'], count: 0 },
  };
  const scenario = buildScenario({ layout: { map: '....\n....' }, colors, policy: 'weave' });
  const out = join(scratch(), 'run');
  const grid = await startGrid(scenario, { out, periodMs: 4, cellsPerProcess: 4 });
  onTestFinished(() => grid.stop());
  const items = ['east', 'west'].flatMap((color) => [1, 2, 3].map((number) => ({ id: `${color} ${number}`, color })));
  await Promise.all(items.map((item) => grid.feed(item)));
  const delivered = [];
  for await (const { id, color } of grid.deliveries()) if (delivered.push({ id, color }) === items.length) break;
  expect(delivered).toEqual(expect.arrayContaining(items));
  await grid.stop();
  expect(await checkRun(out)).toMatchObject({ placed: 6, violations: [], replay: { agrees: true } });
});
