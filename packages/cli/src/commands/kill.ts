import {
  composeCommand,
  findCellOrService,
  killProcess,
  nameOfTarget,
  type ProcessOutcome,
  type RemoteGrid,
  reviveProcess,
  type Target,
} from '@cellflow/client';
import { isPaused } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';
import type { Command } from 'commander';
import { type DefineCommand, examples } from '../define-command.ts';
import { splitRun, withGrid } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';

const looksLikeTarget = (word: string): boolean => /^((cell-)?\d+([-,]\d+)?|coordinator|nats)$/.test(word);

function processCommand(program: Command, name: string, description: string): Command {
  return withServerOptions(program.command(name), 'the NATS server of a running grid, instead of a run folder')
    .description(description)
    .usage('[options] <run> <cell...>')
    .argument(
      '[cell...]',
      'the run folder of a running `cellflow up`, unless its server is given, then cells (3-3 or cell-3-3), coordinator or nats',
    );
}

function targetsOf(scenario: Scenario, names: readonly string[]): Target[] {
  // The server carries the requests, so it comes last.
  return names
    .map((name) => findCellOrService(scenario, name))
    .sort((a, b) => Number(a === 'nats') - Number(b === 'nats'));
}

function refuseIfManual(outcome: ProcessOutcome, shellCommand: string): void {
  if (outcome === 'manual')
    throw new InputError(`That was not started by \`cellflow up\`. Under Compose, on the host: ${shellCommand}`);
}

/** Says why a command has no effect yet. `effect` is a clause, such as "a new cell joins". */
async function noteIfPaused(grid: RemoteGrid, effect: string): Promise<void> {
  const status = await grid.askCoordinator({ command: 'status' });
  if (status && isPaused(status, status.round))
    console.error(`The grid is paused, so ${effect} only after \`cellflow control\` with step or resume.`);
}

export const kill: DefineCommand = (program) => {
  processCommand(program, 'kill', 'kill the processes of cells, the coordinator or the server, like kill -9')
    .addHelpText(
      'after',
      examples(
        ['kill runs/first 3-3 4-2', 'kill two cells'],
        ['kill runs/first coordinator', 'kill the coordinator, which `up` then restarts'],
      ),
    )
    .action(async (words: string[], options: ServerOptions) => {
      const { run, rest: names } = splitRun(words, options, looksLikeTarget);
      if (names.length === 0) throw new InputError('Name a cell too: cellflow kill RUN CELL');
      await withGrid(run, async (grid) => {
        const { scenario } = await grid.journal();
        const targets = targetsOf(scenario, names);
        for (const target of targets) {
          const { outcome, hasLauncher } = await killProcess(grid, target);
          refuseIfManual(outcome, composeCommand(scenario, 'kill', [target]));
          console.log(`${nameOfTarget(scenario, target)} ${outcome === 'done' ? 'killed' : 'was dead already'}`);
          if (!hasLauncher)
            console.error(`To start it again under Compose: ${composeCommand(scenario, 'revive', [target])}`);
          else if (typeof target !== 'number') console.error('`up` starts it again by itself.');
        }
        if (targets.every((target) => typeof target === 'number')) await noteIfPaused(grid, 'the death is found');
      });
    });
};

export const revive: DefineCommand = (program) => {
  processCommand(program, 'revive', 'start new processes for dead cells')
    .option('--all', 'revive every dead cell')
    .addHelpText(
      'after',
      examples(
        ['revive runs/first 3-3 4-2', 'start two cells again'],
        ['revive runs/first --all', 'start all that are dead'],
      ),
    )
    .action(async (words: string[], options: ServerOptions & { readonly all?: boolean }) => {
      const { run, rest: names } = splitRun(words, options, looksLikeTarget);
      if (names.length === 0 && !options.all)
        throw new InputError('Name a cell too, or give --all: cellflow revive RUN CELL');
      await withGrid(run, async (grid) => {
        const { scenario } = await grid.journal();
        const targets = targetsOf(scenario, names);
        if (options.all) {
          const outcome = await reviveProcess(grid, 'all');
          const down = outcome === 'manual' ? (await grid.askCoordinator({ command: 'status' }))?.down : [];
          if (down?.length !== 0) refuseIfManual(outcome, composeCommand(scenario, 'revive', down ?? []));
          console.log(outcome === 'done' ? 'every dead cell started' : 'no cell was dead');
        }
        for (const target of targets) {
          const outcome = await reviveProcess(grid, target);
          refuseIfManual(outcome, composeCommand(scenario, 'revive', targets));
          console.log(`${nameOfTarget(scenario, target)} ${outcome === 'done' ? 'started' : 'is running already'}`);
        }
        await noteIfPaused(grid, 'a new cell joins');
      });
    });
};
