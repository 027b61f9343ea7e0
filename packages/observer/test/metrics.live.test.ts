import { buildScenario } from '@cellflow/scenario';
import { simulate } from '@cellflow/simulator';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, launch, scratch } from '../../launcher/test/support.ts';
import { Observer } from '../src/index.ts';

test('/metrics has a histogram of the trips of the whole run, even if the observer starts late', async () => {
  const scenario = buildScenario({
    layout: { map: '...' },
    colors: {
      'a "b".c': { sources: ['0-0'], targets: ['2-0'], rate: 0.5, count: 4 },
      idle: { sources: ['1-0'], targets: ['2-0'], count: 0 },
    },
  });
  const run = launch(scenario, { cellsPerProcess: 3 });
  await run.until(() => run.gridState.delivered === 4);
  const observer = new Observer(
    {
      watched: { type: 'grid', connection: run.grid.connection, out: scratch() },
      server: { host: '127.0.0.1', port: 0 },
      traceLimitBytes: null,
    },
    { info: () => undefined, warn: () => undefined },
  );
  const running = observer.run(() => undefined);
  onTestFinished(() => (observer.stop(), running));

  const lines = await eventually(async () => {
    const text = observer.listening && (await (await fetch(new URL('/metrics', observer.listening.url))).text());
    return text?.includes('cellflow_trip_rounds') && text.split('\n');
  });
  const { mean, max } = simulate(scenario, { rounds: run.gridState.round, drain: false }).trips['a "b".c'];
  const color = 'color="a \\"b\\".c"';
  expect(lines).toEqual(
    expect.arrayContaining([
      `cellflow_deliveries_total{${color}} 4`,
      '# TYPE cellflow_trip_rounds histogram',
      `cellflow_trip_rounds_count{${color}} 4`,
      `cellflow_trip_rounds_sum{${color}} ${4 * mean}`,
      `cellflow_trip_rounds_bucket{le="4",${color}} 0`,
      `cellflow_trip_rounds_bucket{le="${2 ** Math.ceil(Math.log2(max))}",${color}} 4`,
      'cellflow_trip_rounds_count{color="idle"} 0',
    ]),
  );
});
