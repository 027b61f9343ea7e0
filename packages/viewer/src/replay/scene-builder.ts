import { at } from '@cellflow/base';
import type { RecordedState } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { Scene, SceneEntity } from '../api.ts';
import type { MarksOf } from './marks-cache.ts';

/** Rounds to a thousandth of an entity's radius or finer. A screen cannot show more, and it keeps the JSON small. */
function coordinateRounder(radius: number): (value: number) => number {
  const scale = 10 ** Math.ceil(3 - Math.log10(radius));
  return (value) => Math.round(value * scale) / scale;
}

/** On the page, y always grows downward. */
export const pageY = ({ yUp }: Scenario, y: number): number => (yUp ? -y : y);

/** What the page draws of a round. The marks come from the policy's `inspect`, and are null until the round is replayed. */
export function sceneOf({ gridState, round, delivered }: RecordedState, marksOf: MarksOf | null): Scene {
  const { scenario } = gridState;
  const { floor } = scenario;
  const rounded = coordinateRounder(scenario.entities.radius);
  const entities: SceneEntity[] = [];
  for (const { cell, color, entities: onCell } of gridState.occupants()) {
    const { center } = at(floor.cells, cell);
    for (const { id, x, y } of onCell)
      entities.push([id, color, cell, rounded(center.x + x), rounded(pageY(scenario, center.y + y))]);
  }

  const routes: [number, number, number][] = [];
  const shared: [number, number | null][] = [];
  const signals: [number, number][] = [];
  const waits: [number, number][] = [];
  const stepsAside: [number, number][] = [];
  const heldSources: [number, number][] = [];
  for (let cell = 0; marksOf && cell < floor.cells.length; cell++) {
    const marks = marksOf(cell);
    for (const { color, next } of marks.paths) if (next !== null) routes.push([cell, color, next]);
    if (marks.shared) shared.push([cell, marks.holder]);
    if (marks.signal !== null) signals.push([cell, marks.signal]);
    if (marks.waitsFor !== null) waits.push([cell, marks.waitsFor]);
    if (marks.stepsAsideTo !== null) stepsAside.push([cell, marks.stepsAsideTo]);
    for (const color of marks.holdsBack) heldSources.push([cell, color]);
  }
  const [policy, down, closed] = [gridState.policy.name, [...gridState.down], [...gridState.closed]];
  const marks = { routes, shared, signals, waits, stepsAside, heldSources };
  return { round, replayed: marksOf !== null, entities, policy, down, closed, ...marks, delivered };
}
