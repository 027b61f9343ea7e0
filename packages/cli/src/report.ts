/** Formats results and prints them on standard output. */
import { INVARIANTS } from '@cellflow/checker';
import { diagnoseTraffic, explainBlockedSources, explainUndelivered } from '@cellflow/diagnosis';
import type { RunChecker, Summary } from '@cellflow/history';
import { printable } from '@cellflow/scenario';
import type { Divergence } from '@cellflow/simulator';
import { ExitCode } from './define-command.ts';
import { formatTrips } from './format-trips.ts';
import { formatDelivered } from './progress.ts';

/** A label and the lines to print beside it. A row with no lines is not printed. */
export type Row = readonly [label: string, ...lines: string[]];

export function printRows(rows: readonly Row[]): void {
  const width = Math.max(...rows.map(([label]) => label.length)) + 2;
  for (const [label, ...lines] of rows) {
    lines.forEach((line, index) => console.log((index === 0 ? label : '').padEnd(width) + printable(line)));
  }
}

export function printJson(value: object): void {
  console.log(JSON.stringify(value));
}

export function summaryRows(summary: Summary): Row[] {
  const { placed, delivered, removed, onGrid, stranded, jammed, violations, digest } = summary;
  const broken = violations.map(
    ({ invariant, round, cell, message }) =>
      `BROKEN ${invariant} (${INVARIANTS[invariant]}), round ${round}, cell ${cell}: ${message}`,
  );
  return [
    ['placed', String(placed)],
    ['delivered', formatDelivered(delivered)],
    ['removed', ...(removed > 0 ? [String(removed)] : [])],
    ['on the grid', stranded + jammed > 0 ? `${onGrid} (${stranded} stranded, ${jammed} jammed)` : String(onGrid)],
    ['trips', ...formatTrips(summary)],
    ['invariants', ...(broken.length > 0 ? broken : ['all five held in every round'])],
    ['digest', digest],
  ];
}

/** The jams that a run has ended in. They are found long before the summary counts their entities as jammed. */
export function explainJams({ gridState }: RunChecker): string[] {
  return diagnoseTraffic(gridState).flatMap(({ kind, message, remedy }) => (kind === 'jam' ? [message, remedy] : []));
}

export interface RunReport {
  readonly seconds: number;
  readonly drained: boolean;
  readonly json?: boolean;
  /** Further keys of the JSON output. */
  readonly extraJson?: object;
}

/** Prints the summary of a finished run, and returns the exit code for it. */
export function reportRun(runChecker: RunChecker, { seconds, drained, json, extraJson }: RunReport): ExitCode {
  const summary = runChecker.summary();
  const undelivered = drained || summary.jammed > 0 ? explainUndelivered(runChecker.gridState) : [];
  const blocked = explainBlockedSources(runChecker.gridState, runChecker.tripTracker.sources());
  const jams = explainJams(runChecker);
  if (json) {
    for (const line of [...undelivered, ...blocked, ...jams]) console.error(printable(line));
    printJson({ ...summary, seconds: Number(seconds.toFixed(3)), ...extraJson });
  } else {
    printRows([
      ['rounds', `${summary.rounds} in ${seconds.toFixed(1)} s`],
      ...summaryRows(summary),
      ['left', ...undelivered],
      ['blocked', ...blocked],
      ['problem', ...jams],
    ]);
  }
  if (summary.violations.length > 0) return ExitCode.failed;
  return drained && summary.jammed > 0 ? ExitCode.jammed : ExitCode.ok;
}

export function replayRow(divergence: Divergence | null): Row {
  return [
    'replay',
    divergence
      ? `DIFFERS from round ${divergence.round} on, first at cell ${divergence.cell}`
      : 'agrees round for round',
  ];
}
