/** Random scenarios with one-way sides, zones, dwell, priorities and Poisson arrivals. */
import { hopsTo } from '@cellflow/geometry';
import { Random } from '@cellflow/random';
import { buildScenario } from '@cellflow/scenario';
import { randomTraffic } from './random-traffic.ts';
import { CheckedSimulation, randomScenario } from './support.ts';

/** A one-way ring with short spurs around it. Most spurs are one-way too, and some sides of the ring are not. Sources and targets are on spurs, or on the ring. */
function ringWithSpurs(random: Random, seed: number) {
  const [cols, rows] = [random.integer(2, 6), random.integer(2, 4)];
  const map = Array.from({ length: rows + 2 }, () => Array(cols + 2).fill('#'));
  const [ring, feeds, chutes, oneWay, walls] = [[], [], [], [], []];
  const add = (x, y) => ((map[y][x] = '.'), `${x}-${y}`);
  const visit = (x, y, outX, outY) => {
    const cell = add(x, y);
    ring.push(cell);
    const role = random.pick([feeds, chutes]);
    if (random.chance(0.2)) return role.push(cell);
    const spur = add(outX, outY);
    role.push(spur);
    if (random.chance(0.8)) oneWay.push(role === feeds ? [spur, cell] : [cell, spur]);
  };
  for (let x = 1; x < cols; x++) visit(x, 1, x, 0);
  for (let y = 1; y < rows; y++) visit(cols, y, cols + 1, y);
  for (let x = cols; x > 1; x--) visit(x, rows, x, rows + 1);
  for (let y = rows; y > 1; y--) visit(1, y, 0, y);
  if (feeds.length === 0 || chutes.length === 0) return ringWithSpurs(random, seed);

  // Only the ring and its spurs are joined.
  const isSpur = (x, y) => !ring.includes(`${x}-${y}`);
  map.forEach((row, y) =>
    row.forEach((mark, x) => {
      for (const [otherX, otherY] of [
        [x + 1, y],
        [x, y + 1],
      ]) {
        if (mark !== '.' || map[otherY]?.[otherX] !== '.') continue;
        const [a, b] = [`${x}-${y}`, `${otherX}-${otherY}`];
        const isShortcut =
          !isSpur(x, y) &&
          !isSpur(otherX, otherY) &&
          ![1, ring.length - 1].includes(Math.abs(ring.indexOf(a) - ring.indexOf(b)));
        if (isShortcut || (isSpur(x, y) && isSpur(otherX, otherY))) walls.push([a, b]);
      }
    }),
  );
  const colors = Array.from({ length: random.integer(2, 8) }, (_, index) => ({
    name: `c${index}`,
    sources: [...new Set([random.pick(feeds), random.pick(feeds)])],
    targets: [random.pick(chutes)],
  }));
  const twoWayShare = random.pick([0, 0, 0.2, 0.6]);
  const around = ring
    .map((cell, index) => [cell, ring[(index + 1) % ring.length]])
    .filter(() => !random.chance(twoWayShare));
  const { entities, batch, placement } = randomScenario(seed).document;
  return {
    layout: { map: map.map((row) => row.join('')) },
    oneWay: [...around, ...oneWay],
    walls,
    colors,
    entities,
    batch,
    placement,
    seed,
  };
}

function withRandomOneWaySides(document, random: Random) {
  const { cells } = buildScenario(document).floor;
  const share = random.pick([0.15, 0.4, 0.9]);
  const oneWay = cells.flatMap(({ name, neighbors }, id) =>
    neighbors
      .filter((neighbor) => neighbor.id > id && random.chance(share))
      .map((neighbor) => (random.chance(0.5) ? [name, cells[neighbor.id].name] : [cells[neighbor.id].name, name])),
  );
  return { ...document, oneWay };
}

const FLOORS = {
  squares: (random, seed) => withRandomOneWaySides(randomScenario(seed).document, random),
  polygons: (random, seed) => withRandomOneWaySides(randomTraffic(random.pick(['delaunay', 'voronoi']), seed), random),
  ring: ringWithSpurs,
};
export const FLOOR_KINDS = Object.keys(FLOORS);

/** Each source has `count` entities. At least one source has a route. */
export function randomOneWayScenario(kind: string, seed: number, count: number, more: object = {}) {
  const random = new Random(seed, 17);
  for (;;) {
    const document = FLOORS[kind](random, seed);
    const { floor, entities } = buildScenario(document);
    const zones = floor.cells
      .filter(() => random.chance(0.2))
      .map(({ name }) => ({ cells: [name], speed: entities.radius * random.pick([0.2, 0.5, 1]) }));
    const colors = document.colors.map((color) => ({
      ...color,
      count,
      priority: random.pick([0, 0, 1, 5, -1]),
      dwell: random.pick([0, 0, 3, 25]),
      ...(random.chance(0.3) && { rate: 0.1, arrivals: 'poisson' }),
    }));
    const scenario = buildScenario({ ...document, zones, colors, ...more });
    if (routedSources(scenario).flat().length > 0) return scenario;
  }
}

/** For each color, the sources that have a route. */
function routedSources({ floor, colors }) {
  return colors.map(({ sources, targets }) => sources.filter((source) => hopsTo(floor, targets)[source] > 0));
}

function crashAndRestart(watch: CheckedSimulation, random: Random): void {
  const { down } = watch.runChecker.gridState;
  const ids = [...watch.names.keys()];
  for (let round = 1; round < 300; round++) {
    const fail = ids.filter((id) => !down.has(id) && random.chance(0.002));
    watch.step({ fail, recover: [...down].filter(() => random.chance(0.02)) });
  }
  watch.step({ recover: [...down] });
}

/** Runs until all entities with a route have arrived, or the floor has jammed. The counts are by color. */
export function runToTheEnd(policy: string, kind: string, seed: number, count: number, hasCrashes: boolean) {
  const watch = new CheckedSimulation(randomOneWayScenario(kind, seed, count, { policy }));
  const expected = routedSources(watch.scenario).map(({ length }) => length * count);
  const total = expected.reduce((sum, each) => sum + each);
  if (hasCrashes) crashAndRestart(watch, new Random(seed, 5));
  const { gridState } = watch.runChecker;
  watch.until(() => gridState.delivered === total || gridState.jammed, 100_000);
  const { delivered, violations } = watch.summary;
  return { expected, delivered: Object.values(delivered), violations };
}
