// The routes of policy `weave`: generations, tolls, and recovery from crashes and scrambles.
import { hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { NO_EVENTS } from '@cellflow/history';
import { policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { HOP_COST } from '../../../protocol/src/weave/tolls.ts';
import { Simulation } from '../../src/index.ts';
import { BRIDGE, CROSSING, flows, open, RING_OF_FLOWS, start } from '../floors.ts';
import { recording, sum } from '../measure.ts';
import { CheckedSimulation, flow, randomScenario, scenarioFromMap, seeds } from '../support.ts';

const liveCells = (watch: CheckedSimulation): string[] =>
  watch.names.filter((_, id) => !watch.runChecker.gridState.down.has(id));

/** The colors whose routes form a loop, each with a cell that leads to the loop. */
function loops(watch: CheckedSimulation): string[] {
  const next = new Map(liveCells(watch).map((name) => [name, watch.variables(name).next]));
  return watch.scenario.colors.flatMap(({ name: color }) => {
    const leadsToLoop = (first: string): boolean => watch.names.reduce((cell) => next.get(cell)?.[color], first);
    const cell = [...next.keys()].find(leadsToLoop);
    return cell ? `${color} from ${cell}` : [];
  });
}

/** Crashes, restarts and scrambles random cells for 40 rounds. */
function disturb(watch: CheckedSimulation, random: Random): void {
  for (let count = 0; count < 40; count++) {
    const id = random.integer(0, watch.names.length - 1);
    if (watch.runChecker.gridState.down.has(id)) watch.step({ recover: [id] });
    else if (random.chance(0.1)) watch.step({ fail: [id] });
    else watch.step({ scramble: random.chance(0.5) ? [id] : [] });
  }
}

test('routes form no loop in any round, while cells crash and restart and tolls change', () => {
  for (const seed of seeds(15)) {
    const scenario = randomScenario(seed, { policy: 'weave', randomFaults: { fail: 0.005, recover: 0.3 } });
    const watch = new CheckedSimulation(scenario);
    watch.run(200, () => expect(loops(watch), `seed ${seed}, round ${watch.round}`).toEqual([]));
  }
});

test('after crashes and scrambles, a single color returns to its shortest routes', () => {
  const rows = ['.......', '.##.##.', '.......', '.#.#.#.', '.......'];
  const colors = { blue: { sources: ['0-0'], targets: ['6-4', '3-2'] } };
  for (const seed of seeds(30)) {
    const watch = start('weave', { rows, colors, seed }).run(20);
    if (seed % 2 === 0) watch.step({ scramble: [...watch.names.keys()] });
    disturb(watch, new Random(seed));
    watch.run(3 * watch.names.length);
    const hops = hopsTo(watch.scenario.floor, watch.scenario.colors[0].targets, watch.runChecker.gridState.down);
    const shortest = (name: string) => (hops[watch.id(name)] === UNREACHABLE ? null : hops[watch.id(name)]);
    const live = liveCells(watch);
    expect(
      live.map((name) => watch.variables(name).dist.blue),
      `seed ${seed}`,
    ).toEqual(live.map(shortest));
  }
});

test('after crashes and scrambles, each of several colors takes the route that is cheapest under its tolls', () => {
  for (const seed of seeds(30)) {
    const watch = new CheckedSimulation(randomScenario(seed, { policy: 'weave', count: 0 })).run(20);
    watch.step({ scramble: [...watch.names.keys()] });
    disturb(watch, new Random(seed));
    watch.until(() => watch.simulation.awake === 0);
    const { floor, colors } = watch.scenario;
    const { down } = watch.runChecker.gridState;
    for (const { name: color, targets } of colors) {
      const hops = hopsTo(floor, targets, down);
      for (const name of liveCells(watch).filter((live) => !targets.includes(watch.id(live)))) {
        const { cost, next, tolls } = watch.variables(name);
        const label = `seed ${seed}, ${color} on ${name}`;
        const costVia = (neighbor: string): number =>
          watch.variables(neighbor).cost[color] + HOP_COST + (tolls[color]?.[neighbor] ?? 0);
        const neighbors = floor.cells[watch.id(name)].neighbors.filter(({ id }) => !down.has(id));
        const least = Math.min(...neighbors.map(({ id }) => costVia(watch.names[id])));
        const expected = hops[watch.id(name)] === UNREACHABLE ? [null, null] : [least, least];
        expect([cost[color], next[color] && costVia(next[color])], label).toEqual(expected);
      }
    }
  }
});

test.each([
  ['in the same lane', ['0-0 11-0', '11-0 0-0']],
  ['in both lanes', ['0-0 11-0', '11-1 0-1', '0-1 11-1', '11-0 0-0']],
])('opposed flows that start %s of a two-lane corridor end up keeping right', (_, ends) => {
  for (const seed of seeds(4)) {
    const watch = start('weave', { rows: open(12, 2), colors: flows(ends), seed }).run(600);
    const nextOn = (name: string) =>
      new Set(watch.simulation.inspect(watch.id(name)).paths.map(({ next }) => watch.names[next]));
    // Row 1 is drawn below row 0, so it is on the right of an entity that goes east.
    expect([nextOn('5-1'), nextOn('6-0')], `seed ${seed}`).toEqual([new Set(['6-1']), new Set(['5-0'])]);
  }
});

test.each([
  ['a crossing', CROSSING],
  ['a two-lane corridor', { rows: open(8, 2), colors: flows(['0-0 7-0', '7-0 0-0']) }],
  ['an open floor', RING_OF_FLOWS],
])('on %s with steady flows, generations become rare', (_, floor) => {
  const simulation = new Simulation(start('weave', floor).scenario);
  const generationsAfter = (round: number): number => {
    while (simulation.round < round) simulation.step();
    return sum(Object.values(simulation.inspect(0).variables.generation));
  };
  const [early, late] = [generationsAfter(2000), generationsAfter(4000)];
  expect(late - early).toBeLessThan(early / 3);
});

test('when the only target on a floor of 3,600 cells dies, the floor is asleep again within 400 rounds', () => {
  const colors = { blue: flow('0-0', '59-59', { count: 1 }) };
  const simulation = new Simulation(scenarioFromMap(open(60, 60), colors, { policy: 'weave' }));
  while (simulation.round < 299) simulation.step();
  simulation.step({ ...NO_EVENTS, fail: [60 * 60 - 1] });
  while (simulation.round < 700) simulation.step();
  expect(simulation.inspect(0).variables.dist.blue).toBeNull();
  for (let count = 0; count < 100; count++) {
    expect(simulation.awake).toBeLessThanOrEqual(5);
    simulation.step();
  }
});

test('the largest message holds no more values on a floor that is ten times as long', () => {
  const valuesIn = (body: unknown): number =>
    typeof body === 'object' && body !== null ? sum(Object.values(body).map(valuesIn)) : 1;
  const [small, large] = [6, 60].map((length) => {
    const rows = BRIDGE.map((row) => `.${row[1].repeat(length - 2)}.`);
    const colors = flows([`0-0 ${length - 1}-2`, `${length - 1}-0 0-2`]);
    let most = 0;
    const policy = recording(policies.weave, (_, body) => (most = Math.max(most, valuesIn(body))));
    const simulation = new Simulation(scenarioFromMap(rows, colors), { policy });
    while (simulation.round < 1000) simulation.step();
    return most;
  });
  expect(large).toBeGreaterThan(0);
  expect(large).toBeLessThanOrEqual(small);
});
