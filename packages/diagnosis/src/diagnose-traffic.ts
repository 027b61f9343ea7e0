/**
 * Finds what keeps traffic from arriving until a person acts. It reads only the grid state, so the coordinator, the
 * launcher and the viewer come to the same result. No cell runs it, and nothing that it finds is acted on unasked.
 */
import { at } from '@cellflow/base';
import { type CellId, sortedUnique } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';
import { blockageOf, describeStrandedOn } from './blocked-sources.ts';
import { findJams } from './jams.ts';
import { cuttingCells, describeCut } from './lost-routes.ts';
import type { Problem } from './problem.ts';
import { clear, offer, restore, SWITCH_POLICY } from './remedies.ts';
import { LASTING_ROUNDS, Traffic } from './traffic.ts';
import { cellName, colorName, firstFew } from './wording.ts';

/** A status must fit in one message. */
const MAX_PROBLEMS_OF_A_KIND = 20;

/** The color's sources that something shuts, while they have entities to place. */
function shutSources(traffic: Traffic, color: number): CellId[] {
  return at(traffic.scenario.colors, color).sources.filter(
    (cell) => blockageOf(traffic, color, cell) !== null && traffic.gridState.hasMoreToPlace(cell, color),
  );
}

/** Colors that are cut off by the same cells share one problem. Entities on a dead cell raise none: it is in plain sight. */
function findLostRoutes(traffic: Traffic): Problem[] {
  const { scenario } = traffic;
  const stranded = traffic.occupied().filter((cell) => traffic.isStranded(cell));
  const byCut = new Map<string, { cut: CellId[]; colors: string[]; cutOff: CellId[] }>();
  for (const [color, { name }] of scenario.colors.entries()) {
    const cutOff = [
      ...shutSources(traffic, color).filter((cell) => blockageOf(traffic, color, cell) === 'no-route'),
      ...stranded.filter((cell) => traffic.cargoOf(cell).color === color),
    ];
    if (cutOff.length === 0) continue;
    const cut = cuttingCells(traffic, color, cutOff);
    const known = byCut.get(cut.join());
    byCut.set(cut.join(), {
      cut,
      colors: [...(known?.colors ?? []), name],
      cutOff: [...(known?.cutOff ?? []), ...cutOff],
    });
  }
  return Array.from(byCut.values(), ({ cut, colors, cutOff }) => ({
    kind: 'no-route',
    cells: cut.length > 0 ? cut : sortedUnique(cutOff),
    message: `No route for ${firstFew(colors)}, because ${describeCut(traffic, cut)}.`,
    ...offer([restore(traffic, cut)]),
  }));
}

function blockedSourceProblem(traffic: Traffic, color: number, cell: CellId): Problem | null {
  const { scenario, gridState, makesWay } = traffic;
  const blockage = blockageOf(traffic, color, cell);
  const common = { kind: 'blocked-source', cells: [cell] };
  const subject = `The source of ${colorName(scenario, color)} on ${cellName(scenario, cell)}`;
  if (blockage === 'down' || blockage === 'closed')
    return { ...common, message: `${subject} is ${blockage}.`, ...offer([restore(traffic, [cell])]) };
  if (blockage !== 'stranded') return null;

  // A policy that makes way moves stranded entities off a source, unless there is no room for them.
  const isLasting = makesWay
    ? traffic.isPresent && gridState.isStuck(cell)
    : gridState.unchangedRounds(cell) >= LASTING_ROUNDS;
  if (!isLasting) return null;
  const cut = cuttingCells(traffic, traffic.cargoOf(cell).color ?? -1, [cell]);
  return {
    ...common,
    message: `${subject} is shut: ${describeStrandedOn(traffic, cell)}.`,
    ...offer([restore(traffic, cut), traffic.switchMayHelp ? SWITCH_POLICY : null, clear(traffic, [cell])]),
  };
}

/** The problems of the traffic after the grid state's latest round. A wait that will end by itself is none. */
export function diagnoseTraffic(gridState: GridState): Problem[] {
  const traffic = Traffic.lasting(gridState);
  const blockedSources = traffic.scenario.colors.flatMap((_, color) =>
    shutSources(traffic, color).flatMap((cell) => blockedSourceProblem(traffic, color, cell) ?? []),
  );
  return [findJams(traffic), findLostRoutes(traffic), blockedSources].flatMap((problems) =>
    problems.slice(0, MAX_PROBLEMS_OF_A_KIND),
  );
}
