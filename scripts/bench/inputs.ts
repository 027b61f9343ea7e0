// Compares the time and memory of large inputs with those of a tenth of the size:
//   npm run bench -- inputs
// Each figure is the median of three processes, and leaves out their start-up. Memory is the growth of the peak.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadScenario } from '@cellflow/scenario';
import { describeScenario, simulate } from '@cellflow/simulator';
import { median, print } from './measure.ts';

const [SMALL, LARGE] = [10_000, 100_000];
const LANE = `layout: { map: '..' }
entities: { speed: 0.2 }
policy: platoon
colors: { blue: { sources: [0-0], targets: [1-0] } }
demand: { file: demand.csv }`;

function demandOf(rows, roundOf) {
  const lines = Array.from({ length: rows }, (_, row) => `${roundOf(row)};Blue;0-0;parcel-${row}`);
  return { 'scenario.yaml': LANE, 'demand.csv': ['Round;Color;Source;ID', ...lines].join('\r\n') };
}

/** Rooms of 100 squares each, with a pillar and slanted walls between them. */
function roomsOf(cells) {
  const count = cells / 100;
  const perRow = Math.ceil(Math.sqrt(count));
  const features = Array.from({ length: count }, (_, index) => {
    const [column, top] = [index % perRow, 10 * Math.floor(index / perRow)];
    const [left, right] = [10.2 * column, 10.2 * (column + 1)];
    const outline = [
      [left, top],
      [right, top],
      [right + 0.7, top + 10],
      [left + 0.7, top + 10],
    ];
    const pillar = [
      [left + 5, top + 5.2],
      [left + 5.1, top + 5.2],
      [left + 5, top + 5.3],
    ];
    return {
      type: 'Feature',
      properties: { name: `room ${index}` },
      geometry: { type: 'Polygon', coordinates: [outline, pillar] },
    };
  });
  return {
    'scenario.yaml': `layout: { file: rooms.geojson, tile: 1 }\ncolors: { blue: { sources: [room 0], targets: [room ${count - 1}] } }`,
    'rooms.geojson': JSON.stringify({ type: 'FeatureCollection', features }),
  };
}

const validate = (scenario) => Math.max(describeScenario(scenario).cells, scenario.demand.length);
const deliverAll = (scenario) =>
  simulate(scenario, { rounds: 4 * scenario.demand.length + 50, drain: true }).delivered.blue;
const CASES = [
  { label: 'tile, validated', unit: 'cells', files: roomsOf, work: validate },
  { label: 'demand, validated', unit: 'rows', files: (rows) => demandOf(rows, (row) => 4 * row), work: validate },
  { label: 'demand, all delivered', unit: 'rows', files: (rows) => demandOf(rows, (row) => 4 * row), work: deliverAll },
  {
    label: 'demand in one round, all delivered',
    unit: 'rows',
    files: (rows) => demandOf(rows, () => 1),
    work: deliverAll,
  },
];

function measure(index, size) {
  const folder = mkdtempSync(join(tmpdir(), 'cellflow-inputs-'));
  try {
    for (const [name, text] of Object.entries(CASES[index].files(size))) writeFileSync(join(folder, name), text);
    const args = [...process.execArgv, process.argv[1], String(index), join(folder, 'scenario.yaml')];
    const runs = [1, 2, 3].map(() => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })));
    return {
      count: runs[0].count,
      ms: median(runs.map(({ ms }) => ms)),
      megabytes: median(runs.map(({ megabytes }) => megabytes)),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [caseIndex, path] = process.argv.slice(2);
if (path) {
  const [startedMs, before] = [performance.now(), process.memoryUsage.rss()];
  const count = CASES[caseIndex].work(loadScenario(path));
  const megabytes = (1024 * process.resourceUsage().maxRSS - before) / 1e6;
  console.log(JSON.stringify({ count, ms: performance.now() - startedMs, megabytes }));
} else {
  CASES.forEach(({ label, unit }, index) => {
    const [small, large] = [SMALL, LARGE].map((size) => measure(index, size));
    console.log(`  ${label}: ${large.count} ${unit}`);
    print('  time', large.ms, 'ms', small.ms, `that of ${small.count}`);
    print('  memory', large.megabytes, 'MB', small.megabytes, `that of ${small.count}`);
  });
}
