import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { at } from '@cellflow/base';
import { hopsTo } from '@cellflow/geometry';
import { expect, test } from 'vitest';
import { loadScenario, parseScenario, referenceTables, scenarioJsonSchema } from '../src/index.ts';
import { stored, withoutFeatures } from './support.ts';

const STALE = 'Run: npm run reference';
const inProject = (path: string): string => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const read = (path: string): string => readFileSync(inProject(path), 'utf8');

test('the published JSON Schema is up to date', () => {
  expect(JSON.parse(read('scenario.schema.json')), STALE).toEqual(scenarioJsonSchema());
});

test('the tables of docs/scenarios.md are up to date, and its example is valid', () => {
  const page = read('docs/scenarios.md');
  const unpadded = (text: string): string => text.replace(/[-\s\\]/g, '');
  for (const table of Object.values(referenceTables())) expect(unpadded(page), STALE).toContain(unpadded(table));
  expect(parseScenario(/```yaml(.*?)```/s.exec(page)?.[1] ?? '').floor.cells).toHaveLength(12);
});

test('the example in docs/traffic-rules.md is valid, and each color has a route', () => {
  const { floor, colors } = parseScenario(/```yaml(.*?)```/s.exec(read('docs/traffic-rules.md'))?.[1] ?? '');
  expect(colors.map(({ sources, targets }) => hopsTo(floor, targets)[at(sources, 0)])).toEqual([5, 7]);
});

test('the schedule in docs/control.md is valid', () => {
  const { schedule } = parseScenario(/```yaml(.*?)```/s.exec(read('docs/control.md'))?.[1] ?? '');
  expect([...schedule.keys()]).toEqual([200, 300, 400]);
});

test.each(readdirSync(inProject('examples')).filter((name) => name.endsWith('.yaml')))('%s is valid', (name) => {
  const scenario = loadScenario(inProject(`examples/${name}`));
  expect(stored(scenario)).toStrictEqual(withoutFeatures(scenario));
});

test.each([
  ['crossing', 'many', [7, 7]],
  ['lane', 'many', [7]],
  ['one-lane-bridge', 'many', [6, 6]],
  ['lock-groups', 'many', [3, 2, 2, 2, 2, 2]],
  ['fairness', 'many', [8, 1, 4]],
  ['parallelograms', 'many', [9]],
  ['hexagons', 'single', [6]],
  ['snub-square', 'single', [5, 5, 4, 4]],
  ['triangles', 'single', [6, 7]],
])('%s has mode %s, and routes of %j hops after its faults', (name, mode, hops) => {
  const { floor, colors, faults } = loadScenario(inProject(`examples/${name}.yaml`));
  const down = new Set(faults.flatMap(({ fail }) => fail));
  expect(floor.mode).toBe(mode);
  expect(colors.map(({ sources, targets }) => hopsTo(floor, targets, down)[at(sources, 0)])).toEqual(hops);
});
