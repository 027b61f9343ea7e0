/** The six experiments of the paper's section "Simulation Experiments". */
import { RECORDED } from './authors-results.ts';
import { type Parameter, range, type Sweep, type SweepPoint } from './sweep.ts';

export const EXPERIMENTS = ['gap', 'turns', 'failures', 'length', 'overlap', 'colors'] as const;
export type ExperimentName = (typeof EXPERIMENTS)[number];

type Experiment = Pick<Sweep, 'parameters' | 'points'> & Partial<Sweep>;
type Square = readonly [column: number, row: number];
type Document = SweepPoint['document'];

const SPEED: Parameter = { name: 'speed', label: 'Speed' };
const RADIUS: Parameter = { name: 'radius', label: 'Radius' };
const BATCH: Parameter = { name: 'batch', label: 'Entities a turn' };
/** The default batch, and the authors' batch: their lock admits one entity per turn. */
const BATCHES = [16, 1];

function flows(...ends: readonly (readonly [source: Square | number, target: Square | number])[]): Document[] {
  return ends.map(([source, target], index) => ({ name: `flow-${index + 1}`, sources: [source], targets: [target] }));
}

const lane = (cols: number): Document => ({ squares: { cols, rows: 1 } });

/** One flow from the bottom left corner to the top left corner. */
const ALONG_THE_EDGE = {
  layout: { squares: { cols: 8, rows: 8 } },
  colors: flows([
    [0, 7],
    [0, 0],
  ]),
};

function gap(): Experiment {
  // At the paper's radius of 0.25 the gap has no effect. The smaller radius shows the trend that the paper describes.
  const sizes = [
    { radius: 0.25, speeds: [0.05, 0.1, 0.2, 0.25] },
    { radius: 0.1, speeds: [0.025, 0.05, 0.1] },
  ];
  const gaps = range(0, 14).map((step) => step / 20);
  const points = sizes.flatMap(({ radius, speeds }) =>
    speeds.flatMap((speed) =>
      gaps.map((gap) => ({
        values: [gap, speed, radius],
        document: { ...ALONG_THE_EDGE, entities: { radius, gap, speed } },
      })),
    ),
  );
  return { parameters: [{ name: 'gap', label: 'Gap between entities (cell widths)' }, SPEED, RADIUS], points };
}

/** A corridor of eight squares, with a turn in each of the first `turns` squares after the source. */
function staircase(turns: number): Document {
  const rows = range(0, 7).map(() => new Array<string>(8).fill('#'));
  let [column, row] = [0, 0];
  for (let step = 0; step < 8; step++) {
    if (step > 0 && Math.min(step - 1, turns) % 2 === 0) column++;
    else if (step > 0) row++;
    rows[row]?.splice(column, 1, '.');
  }
  return {
    layout: { map: rows.map((squares) => squares.join('')) },
    colors: flows([
      [0, 0],
      [column, row],
    ]),
  };
}

function turns(): Experiment {
  const points = [0.2, 0.1].flatMap((radius) =>
    [radius / 2, radius].flatMap((speed) =>
      range(0, 6).map((count) => ({
        values: [count, speed, radius],
        document: { ...staircase(count), entities: { radius, gap: 0.05, speed } },
      })),
    ),
  );
  return { parameters: [{ name: 'turns', label: 'Turns on a path of 8 cells' }, SPEED, RADIUS], points };
}

function failures(): Experiment {
  const entities = { radius: 0.2, gap: 0.05, speed: 0.2 };
  const points = [0.05, 0.1, 0.15, 0.2].flatMap((recover) =>
    [0.01, 0.02, 0.03, 0.04, 0.05].map((fail) => ({
      values: [fail, recover],
      document: { ...ALONG_THE_EDGE, entities, randomFaults: { fail, recover } },
    })),
  );
  const parameters = [
    { name: 'fail', label: 'Chance that a cell fails in a round' },
    { name: 'recover', label: 'Chance of recovery' },
  ];
  return { parameters, points, rounds: 20_000, seeds: range(1, 5) };
}

/** The authors' triangles, with base 1 and height 0.5. They point alternately down and up. */
function flatTriangles(count: number): Document {
  const polygons = range(0, count - 1).map((index) => {
    const [left, base] = [index / 2, (index % 2) / 2];
    return [
      [left, base],
      [left + 1, base],
      [left + 0.5, 0.5 - base],
    ];
  });
  return { polygons };
}

function length(): Experiment {
  const along = (cells: string, floor: (hops: number) => Document, recorded: readonly number[] = []): SweepPoint[] =>
    range(1, 15).map((hops) => ({
      values: [hops, cells],
      document: { ...floor(hops), entities: RECORDED.entities },
      recorded: recorded[hops - 1],
    }));
  const points = [
    ...along(
      'squares',
      (hops) => ({
        layout: lane(hops + 1),
        colors: flows([
          [0, 0],
          [hops, 0],
        ]),
      }),
      RECORDED.squares,
    ),
    ...along(
      'flat triangles',
      (hops) => ({ layout: flatTriangles(hops + 1), colors: flows([1, hops + 1]) }),
      RECORDED.triangles,
    ),
    ...along('equilateral triangles', (hops) => ({
      layout: { triangles: { cols: hops + 1, rows: 1 } },
      colors: flows([1, hops + 1]),
    })),
  ];
  const parameters = [
    { name: 'hops', label: 'Hops from source to target' },
    { name: 'cells', label: 'Cells' },
  ];
  return { parameters, points };
}

function overlap(): Experiment {
  const points = BATCHES.flatMap((batch) =>
    range(0, 8).map((shared) => {
      const colors = flows(
        [
          [7, 0],
          [0, 0],
        ],
        [
          [8 - shared, 0],
          [15 - shared, 0],
        ],
      );
      return {
        values: [shared, batch],
        document: { layout: lane(16 - shared), colors, entities: RECORDED.entities, batch },
        recorded: batch === 1 ? RECORDED.overlap[shared] : undefined,
      };
    }),
  );
  return { parameters: [{ name: 'shared', label: 'Cells shared by two opposed paths of 8' }, BATCH], points };
}

function colors(): Experiment {
  const points = BATCHES.flatMap((batch) =>
    range(1, 9).map((count) => {
      const identicalFlows = flows(
        ...range(1, count).map(
          () =>
            [
              [0, 0],
              [2, 0],
            ] as const,
        ),
      );
      return {
        values: [count, batch],
        document: { layout: lane(3), colors: identicalFlows, entities: RECORDED.entities, batch },
        recorded: batch === 1 ? RECORDED.colors[count - 1] : undefined,
      };
    }),
  );
  return { parameters: [{ name: 'colors', label: 'Colors on one path of 3 cells' }, BATCH], points };
}

/** An experiment runs with a single seed unless it involves randomness and lists its own. */
export function experiment(name: ExperimentName): Sweep {
  const define = { gap, turns, failures, length, overlap, colors }[name];
  return { name, rounds: RECORDED.rounds, seeds: [1], ...define() };
}
