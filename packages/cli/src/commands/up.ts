import { rmSync } from 'node:fs';
import { createLiveFolder, leavesNothingToKeep, LiveGrid } from '@cellflow/launcher';
import { ObserverSupervisor } from '@cellflow/observer';
import { parseAddress } from '@cellflow/runtime';
import { InputError, type Overrides } from '@cellflow/scenario';
import { describeScenario } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import {
  type PageOptions,
  type RecordingOptions,
  serverSettings,
  traceLimitBytes,
  withPageOptions,
  withRecordingOptions,
} from '../observer-options.ts';
import {
  cellsPerProcessOption,
  jsonOption,
  outOption,
  type PaceOptions,
  replicasOption,
  runnableScenario,
  type ServerOptions,
  stopConditionFrom,
  timingFrom,
  withPaceOptions,
  withScenarioOptions,
  withServerOptions,
} from '../options.ts';
import { Progress } from '../progress.ts';
import { reportRun } from '../report.ts';
import { runToResume } from '../resume.ts';
import { runWithProgress } from '../up-progress.ts';

interface Options extends Overrides, ServerOptions, PaceOptions, PageOptions, RecordingOptions {
  readonly view: boolean;
  readonly cellsPerProcess: number;
  readonly replicas?: number;
  readonly sync?: boolean;
  readonly out?: string;
  readonly json?: boolean;
}

export const up: DefineCommand = (program, exitWith) => {
  const command = withPaceOptions(withScenarioOptions(program.command('up')));
  withServerOptions(command, 'use this NATS server instead of starting a private one')
    .description('run a scenario as real processes, one for each cell')
    .argument('[scenario]', 'a scenario file, or a run folder to resume (default: 8×8 with two crossing flows)')
    .addOption(cellsPerProcessOption())
    .option('--sync', 'sync the journal to disk in every round, so that a power failure loses no rounds')
    .addOption(replicasOption())
    .addOption(outOption('record the run in this folder, or resume the run that it holds'))
    .addOption(jsonOption())
    .option('--no-view', 'do not serve the viewer');
  withRecordingOptions(withPageOptions(command))
    .addHelpText(
      'after',
      examples(
        ['up --out runs/first', 'run the default grid until Ctrl-C'],
        ['up runs/first', 'resume that run'],
        ['up runs/first --policy weave', 'resume it under another policy'],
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
      const resumed = runToResume(path, options);
      const folder = resumed?.folder ?? createLiveFolder(runnableScenario(path, options), out, cellsPerProcess);

      const grid = new LiveGrid(folder, {
        stopCondition,
        policy: resumed?.policy,
        timing: timingFrom(options),
        replicas,
        address,
        grid: options.grid,
        sync,
        cellsPerProcess,
      });
      const temporary = !resumed && out === undefined;
      const progress = new Progress();
      // The advice is about a run's first round.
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
        if (leavesNothingToKeep(error)) discard();
        throw error;
      });
      discard();
      const { gridState } = grid.runChecker;
      if (resumed?.policy && resumed.policy !== gridState.policy.name && seconds === 0)
        progress.log(`No round was run, so the policy is still ${gridState.policy.name}.`);
      // A drain may also have been requested while the grid ran.
      const drain = gridState.draining ? { rounds: 0, drain: true } : stopCondition;
      exitWith(
        reportRun(grid.runChecker, {
          seconds,
          drained: drain.drain && gridState.reached(drain),
          json,
          extraJson: { advice },
        }),
      );
    });
};
