/** What `up` prints while its grid runs. */
import { join } from 'node:path';
import { describeProblem, type Problem, TRAFFIC_IS_FREE, TrafficWatcher } from '@cellflow/diagnosis';
import type { LiveGrid } from '@cellflow/launcher';
import { DEFAULT_PACE, describeEvents, describePace, isPaused } from '@cellflow/runtime';
import { interruptibly } from './interrupt.ts';
import { type Progress, progressLine, type ProgressState } from './progress.ts';
import { remedyCommand, shellCommand } from './shell-command.ts';

/** On a terminal, the progress is redrawn this often, even while no round commits. */
const REDRAW_INTERVAL_MS = 200;

/** Runs the grid while printing its progress, and returns the seconds between its first round and its last. */
export async function runWithProgress(grid: LiveGrid, progress: Progress): Promise<number> {
  const { folder, runChecker } = grid;
  const { gridState } = runChecker;
  const traffic = new TrafficWatcher();
  const startedMs = performance.now();
  let pace = DEFAULT_PACE;
  let firstMs: number | undefined;
  let lastMs: number | undefined;

  const commandsFor = ({ actions = [] }: Problem): string[] =>
    actions.map((action) => `  ${remedyCommand(action, [folder.path])}`);
  const state = (): ProgressState => ({
    line: progressLine(runChecker),
    pinned: [
      ...[...grid.problems, ...traffic.current].flatMap((problem) => [
        problem.message,
        problem.remedy,
        ...commandsFor(problem),
      ]),
      ...(isPaused(pace, gridState.round)
        ? [`Paused. To go on: ${shellCommand(['control', folder.path, 'resume'])}`]
        : []),
    ],
  });

  progress.log(`Starting ${folder.scenario.floor.cells.length} cells and a coordinator in ${folder.path}`);
  grid.on('notice', (text) => progress.log(text));
  grid.on('pace', (newPace, round) => {
    pace = newPace;
    progress.log(`round ${round}: ${describePace(pace, round)}`);
  });
  grid.on('record', (record) => {
    const { round } = record;
    lastMs = performance.now();
    if (firstMs === undefined) {
      firstMs = lastMs;
      const seconds = ((firstMs - startedMs) / 1000).toFixed(1);
      progress.log(
        `Running${round > 1 ? ` from round ${round}` : ''} after ${seconds} s. Ctrl-C stops it; process ids are in ${join(folder.path, 'processes.json')}`,
      );
    }
    const { raised, isOver } = traffic.poll(record, gridState);
    const lines = [
      ...describeEvents(record, gridState),
      ...raised.flatMap((problem) =>
        process.stderr.isTTY
          ? `round ${round}: ${problem.message}`
          : [`round ${round}: ${describeProblem(problem)}`, ...commandsFor(problem)],
      ),
      ...(isOver ? [`round ${round}: ${TRAFFIC_IS_FREE}`] : []),
    ];
    for (const line of lines) progress.log(line);
    progress.update(state);
  });
  const redraw = setInterval(() => {
    if (process.stderr.isTTY && (firstMs !== undefined || grid.problems.length > 0)) progress.update(state);
  }, REDRAW_INTERVAL_MS);
  try {
    await interruptibly(
      () => grid.run(),
      () => grid.stop(),
    );
  } finally {
    clearInterval(redraw);
    progress.clear();
  }
  return ((lastMs ?? 0) - (firstMs ?? 0)) / 1000;
}
