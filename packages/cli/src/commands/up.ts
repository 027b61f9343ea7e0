import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DeadlockDetector } from '@cellflow/diagnosis';
import { createLiveFolder, LiveGrid } from '@cellflow/launcher';
import { ObserverSupervisor } from '@cellflow/observer';
import { describeEvents, parseAddress } from '@cellflow/runtime';
import { InputError, type Overrides } from '@cellflow/scenario';
import { describeScenario } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import {
  type PageOptions,
  type RecordingOptions,
  serverSettings,
  traceLimitBytes,
  withPageOptions,
  withRecordingOptions,
} from '../observer-options.ts';
import {
  jsonOption,
  outOption,
  type PaceOptions,
  replicasOption,
  runnableScenario,
  type ServerOptions,
  stopConditionFrom,
  timingFrom,
  wholeNumber,
  withPaceOptions,
  withScenarioOptions,
  withServerOptions,
} from '../options.ts';
import { Progress, progressLine } from '../progress.ts';
import { reportRun } from '../report.ts';
import { folderToResume } from '../resume.ts';

interface Options extends Overrides, ServerOptions, PaceOptions, PageOptions, RecordingOptions {
  readonly view: boolean;
  readonly cellsPerProcess: number;
  readonly replicas?: number;
  readonly sync?: boolean;
  readonly out?: string;
  readonly json?: boolean;
}

/** Runs the grid while printing its progress, and returns the seconds between its first round and its last. */
async function runWithProgress(grid: LiveGrid, progress: Progress): Promise<number> {
  const { folder, runChecker } = grid;
  const deadlocks = new DeadlockDetector();
  const startedMs = performance.now();
  let firstMs: number | undefined;
  let lastMs: number | undefined;
  progress.log(`Starting ${folder.scenario.floor.cells.length} cells and a coordinator in ${folder.path}`);
  grid.on('notice', (text) => progress.log(text));
  grid.on('record', (record) => {
    lastMs = performance.now();
    if (firstMs === undefined) {
      firstMs = lastMs;
      const from = record.round > 1 ? ` from round ${record.round}` : '';
      const seconds = ((firstMs - startedMs) / 1000).toFixed(1);
      progress.log(
        `Running${from} after ${seconds} s. Ctrl-C stops it; process ids are in ${join(folder.path, 'processes.json')}`,
      );
    }
    for (const line of [...describeEvents(record, runChecker.gridState), ...deadlocks.poll(runChecker.gridState)])
      progress.log(line);
    progress.update(() => progressLine(runChecker.summary(), runChecker.gridState.down.size));
  });
  try {
    await interruptibly(
      () => grid.run(),
      () => grid.stop(),
    );
  } finally {
    progress.clear();
  }
  return ((lastMs ?? 0) - (firstMs ?? 0)) / 1000;
}

export const up: DefineCommand = (program, exitWith) => {
  const command = withPaceOptions(withScenarioOptions(program.command('up')));
  withServerOptions(command, 'use this NATS server instead of starting a private one')
    .description('run a scenario as real processes, one for each cell')
    .argument('[scenario]', 'a scenario file, or a run folder to resume (default: 8×8 with two crossing flows)')
    .option('--cells-per-process <n>', 'how many cells share a process', wholeNumber(1), 1)
    .option('--sync', 'sync the journal to disk in every round, so that a power failure loses no rounds')
    .addOption(replicasOption())
    .addOption(outOption())
    .addOption(jsonOption())
    .option('--no-view', 'do not serve the viewer');
  withRecordingOptions(withPageOptions(command))
    .addHelpText(
      'after',
      examples(
        ['up --out runs/first', 'run the default grid until Ctrl-C'],
        ['up runs/first', 'resume that run'],
        [
          'up examples/one-lane-bridge.yaml --rounds 600 --drain --period 0',
          'run as fast as possible, then drain the floor',
        ],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const { replicas, cellsPerProcess, sync, nats, out, json } = options;
      const stopCondition = stopConditionFrom(options);
      if (sync && nats !== undefined)
        throw new InputError(
          "--sync is for the private server. Set `sync_interval: always` in your own server's configuration.",
        );
      if (replicas !== undefined && nats === undefined)
        throw new InputError(
          '--replicas is for a cluster, and the private server is a single one. Name a cluster with --nats.',
        );
      const address = nats === undefined ? undefined : parseAddress(nats, process.env);
      const resumed = folderToResume(path, options);
      const folder = resumed ?? createLiveFolder(runnableScenario(path, options), out, cellsPerProcess);

      const grid = new LiveGrid(folder, {
        stopCondition,
        timing: timingFrom(options),
        replicas,
        address,
        grid: options.grid,
        sync,
        cellsPerProcess,
      });
      const temporary = !resumed && out === undefined;
      const progress = new Progress();
      // A resumed run cannot change its policy.
      const advice = resumed ? null : describeScenario(folder.scenario).advice;
      if (advice !== null) progress.log(advice);
      const server = options.view ? serverSettings(options) : null;
      // A temporary folder is deleted at the end, so messages are worth recording there only for the viewer.
      const limit = server || !temporary ? traceLimitBytes(options) : null;
      if (server || limit !== null)
        new ObserverSupervisor(grid, { server, traceLimitBytes: limit }, (text) => progress.log(text));
      const discard = (): void => {
        if (temporary) rmSync(folder.path, { recursive: true, force: true });
      };
      // If the run fails, a temporary folder is kept so that its logs can be read. Bad input leaves nothing worth
      // keeping.
      const seconds = await runWithProgress(grid, progress).catch((error: unknown) => {
        if (error instanceof InputError) discard();
        throw error;
      });
      discard();
      exitWith(
        reportRun(grid.runChecker, {
          seconds,
          drained: stopCondition.drain && grid.runChecker.gridState.reached(stopCondition),
          json,
          extraJson: { advice },
        }),
      );
    });
};
