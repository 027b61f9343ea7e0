/** The plots and the table that `compare --out` writes. */
import { at } from '@cellflow/base';
import { formatInteger } from '@cellflow/scenario';
import { type Figure, labeler } from '../figure.ts';
import { statsOf } from '../results.ts';
import { csv } from '../tables.ts';
import type { Workers } from '../worker-pool.ts';
import type { Comparison, PolicyResult } from './comparison.ts';
import { COMPARED_MEASURE_NAMES, COMPARED_MEASURES } from './measures.ts';

export const COMPARISON_FILES = { measures: 'measures.svg', deliveries: 'deliveries.svg', runs: 'runs.csv' } as const;

function figures(
  { rounds, seeds }: Comparison,
  results: readonly PolicyResult[],
): Record<'measures' | 'deliveries', Figure> {
  const labelOf = labeler(results.map(({ policy }) => policy.label));
  const lines = results.map(({ policy }) => labelOf(policy.label));
  const measures = COMPARED_MEASURE_NAMES.flatMap((name) =>
    results.flatMap(({ stats }, index) => {
      const line = at(lines, index);
      return stats[name] ? { x: line, line, panel: COMPARED_MEASURES[name].title, recorded: null, ...stats[name] } : [];
    }),
  );
  const deliveries = results.flatMap(({ runs }, index) =>
    at(runs, 0).deliveries.map(([round], sample) => ({
      x: round,
      line: at(lines, index),
      panel: '',
      recorded: null,
      ...statsOf(runs.map((run) => at(run.deliveries, sample)[1])),
    })),
  );
  const caption = (what: string): string =>
    `${formatInteger(rounds)} rounds; ${seeds.length > 1 ? `${what} of ${seeds.length} seeds` : `seed ${at(seeds, 0)}`}`;
  return {
    measures: {
      lines,
      caption: caption('mean and range'),
      xTitle: '',
      yTitle: '',
      legendTitle: null,
      marks: measures,
      style: 'bars',
    },
    deliveries: {
      lines,
      caption: caption('mean'),
      xTitle: 'Round',
      yTitle: 'Entities delivered',
      legendTitle: 'Policy',
      marks: deliveries,
      style: 'lines',
    },
  };
}

function runsTable({ seeds }: Comparison, results: readonly PolicyResult[]): string {
  const rows = results.flatMap(({ policy, runs }) =>
    runs.map((run, index) => [
      policy.label,
      seeds[index],
      ...COMPARED_MEASURE_NAMES.map((name) => COMPARED_MEASURES[name].of(run)),
      run.summary.violations.length,
      run.summary.digest,
    ]),
  );
  return csv([['policy', 'seed', ...COMPARED_MEASURE_NAMES, 'violations', 'digest'], ...rows]);
}

/** The text of each of `COMPARISON_FILES`. */
export async function comparisonFiles(
  comparison: Comparison,
  results: readonly PolicyResult[],
  workers: Workers,
): Promise<Record<keyof typeof COMPARISON_FILES, string>> {
  const { measures, deliveries } = figures(comparison, results);
  // One after the other, so that only one worker loads the chart library.
  return {
    measures: await workers.plot(measures),
    deliveries: await workers.plot(deliveries),
    runs: runsTable(comparison, results),
  };
}
