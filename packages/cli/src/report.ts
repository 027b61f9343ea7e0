/** Results, on standard output. */
import { INVARIANTS } from '@cellflow/checker';
import { explainUndelivered } from '@cellflow/diagnosis';
import type { RunChecker, Summary } from '@cellflow/history';
import { printable } from '@cellflow/scenario';
import type { Divergence } from '@cellflow/simulator';
import { ExitCode } from './define.ts';
import { deliveries } from './progress.ts';

/** A label and its lines. */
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

export function summaryRows({ placed, delivered, onGrid, stranded, jammed, violations, digest }: Summary): Row[] {
  const broken = violations.map(
    ({ invariant, round, cell, message }) =>
      `BROKEN ${invariant} (${INVARIANTS[invariant]}), round ${round}, cell ${cell}: ${message}`,
  );
  return [
    ['placed', String(placed)],
    ['delivered', deliveries(delivered)],
    ['on the grid', stranded + jammed > 0 ? `${onGrid} (${stranded} stranded, ${jammed} jammed)` : String(onGrid)],
    ['invariants', ...(broken.length > 0 ? broken : ['all five held in every round'])],
    ['digest', digest],
  ];
}

export interface RunReport {
  readonly seconds: number;
  readonly drained: boolean;
  readonly json?: boolean;
}

/** Prints how a run ended, and returns the exit code for that. */
export function reportRun(runChecker: RunChecker, { seconds, drained, json }: RunReport): ExitCode {
  const summary = runChecker.summary();
  const left = drained || summary.jammed > 0 ? explainUndelivered(runChecker.gridState) : [];
  if (json) {
    for (const line of left) console.error(printable(line));
    printJson({ ...summary, seconds: Number(seconds.toFixed(3)) });
  } else {
    printRows([['rounds', `${summary.rounds} in ${seconds.toFixed(1)} s`], ...summaryRows(summary), ['left', ...left]]);
  }
  if (summary.violations.length > 0) return ExitCode.failed;
  return drained && summary.jammed > 0 ? ExitCode.jammed : ExitCode.fine;
}

export function replayRow(divergence: Divergence | null): Row {
  return [
    'replay',
    divergence
      ? `DIFFERS from round ${divergence.round} on, first at cell ${divergence.cell}`
      : 'agrees round for round',
  ];
}
