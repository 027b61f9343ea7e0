/**
 * Converts round records to frames, which use floor coordinates and names. The checker and other programs read frames.
 */
import { at } from '@cellflow/base';
import type { Frame, FrameEntity, Header, Polygon } from '@cellflow/checker';
import { type CellId, type FloorCell, oneWayStepsOf, sortedUnique } from '@cellflow/geometry';
import { type Scenario, zonesOf } from '@cellflow/scenario';
import { GridState } from './grid-state.ts';
import type { RoundRecord } from './record.ts';

/** Rounds to 12 decimal places, so that 0.1 + 0.2 prints as 0.3. */
function roundCoordinate(value: number): number {
  return Math.round(value * 1e12) / 1e12;
}

export function polygonOf({ center, shape }: FloorCell): Polygon {
  return shape.polygon.map(({ x, y }) => [roundCoordinate(center.x + x), roundCoordinate(center.y + y)]);
}

function entitiesOf(gridState: GridState): FrameEntity[] {
  const { floor, colors } = gridState.scenario;
  const all: FrameEntity[] = [];
  for (const cell of gridState.occupied()) {
    const { name, center } = at(floor.cells, cell);
    const cargo = gridState.cargoOf(cell);
    const color = at(colors, cargo.color ?? -1).name;
    for (const { id, x, y } of cargo.entities)
      all.push({ id, color, cell: name, x: roundCoordinate(center.x + x), y: roundCoordinate(center.y + y) });
  }
  return all;
}

/** The header without its cells, whose polygons are expensive to compute on a large floor. */
export function headerWithoutCells(scenario: Scenario): Omit<Header, 'type' | 'cells'> {
  const { radius, gap, speed } = scenario.entities;
  const nameOf = (cell: CellId): string => at(scenario.floor.cells, cell).name;
  const names = (cells: readonly CellId[]): string[] => cells.map(nameOf);
  const colors = Object.fromEntries(
    scenario.colors.map(({ name, sources, targets, dwell }) => [
      name,
      { sources: names(sources), targets: names(targets), ...(dwell > 0 && { dwell }) },
    ]),
  );
  const oneWay = oneWayStepsOf(scenario.floor).map(([from, to]) => [nameOf(from), nameOf(to)] as const);
  const zones = zonesOf(scenario.speeds).map((zone) => ({ ...zone, cells: names(zone.cells) }));
  return {
    radius,
    gap,
    speed,
    ...(oneWay.length > 0 && { oneWay }),
    ...(zones.length > 0 && { zones }),
    colors,
    initial: entitiesOf(new GridState(scenario)),
  };
}

export function headerOf(scenario: Scenario): Header {
  const { colors, initial, ...rules } = headerWithoutCells(scenario);
  const cells = scenario.floor.cells.map((cell) => ({ name: cell.name, polygon: polygonOf(cell) }));
  return { type: 'header', ...rules, cells, colors, initial };
}

/** The frame of a round. The record must be the last one that was applied to `gridState`. */
export function frameOf(gridState: GridState, { round, changes }: RoundRecord): Frame {
  const nameOf = (cell: CellId): string => at(gridState.scenario.floor.cells, cell).name;
  const delivered = [];
  for (const change of changes) for (const id of change.delivered) delivered.push({ id, cell: nameOf(change.cell) });
  const namesOf = (cells: ReadonlySet<CellId>): string[] => sortedUnique(cells).map(nameOf);
  const { down, closed, latestRemoved } = gridState;
  return {
    type: 'frame',
    round,
    down: namesOf(down),
    entities: entitiesOf(gridState),
    delivered,
    ...(latestRemoved.length > 0 && { removed: latestRemoved.map(({ id, cell }) => ({ id, cell: nameOf(cell) })) }),
    ...(closed.size > 0 && { closed: namesOf(closed) }),
  };
}

export function jsonLine(value: Header | Frame): string {
  return `${JSON.stringify(value)}\n`;
}

/** The frames of a run's records, from round 1. */
export async function* framesOf(scenario: Scenario, records: AsyncIterable<RoundRecord>): AsyncGenerator<Frame> {
  const gridState = new GridState(scenario);
  for await (const record of records) {
    gridState.apply(record);
    yield frameOf(gridState, record);
  }
}

/** A whole run as JSON Lines: its header, then its frames. */
export async function* frameLines(scenario: Scenario, records: AsyncIterable<RoundRecord>): AsyncGenerator<string> {
  yield jsonLine(headerOf(scenario));
  for await (const frame of framesOf(scenario, records)) yield jsonLine(frame);
}
