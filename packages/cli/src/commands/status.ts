import {
  isProblem,
  namedStatus,
  type NamedStatus,
  type RemoteGrid,
  statusOrProblem,
  unanswered,
} from '@cellflow/client';
import { describeProblem, NO_COORDINATOR, noServer, type Problem } from '@cellflow/diagnosis';
import { RunFolder } from '@cellflow/history';
import { DEFAULT_GRID, NoServerError } from '@cellflow/runtime';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { LIVE_RUN_ARGUMENT_HELP, NATS_OPTION_HELP, resolveRun, withGrid } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { printJson, printRows, type Row } from '../report.ts';
import { remedyCommand } from '../shell-command.ts';

type Options = ServerOptions & { readonly json?: boolean };

function describeState({ healthy, paused, problems, round }: NamedStatus, sinceRoundMs: number): string {
  const pace = paused ? 'paused' : 'running';
  if (healthy) return problems.length > 0 ? `${pace}, but traffic is held up` : pace;
  if (problems.length > 0) return 'needs attention';
  return round === 0 ? 'waiting for its cells' : `no round for ${Math.round(sinceRoundMs / 1000)} s`;
}

function describeDropped({ dropped, malformed }: NamedStatus): string[] {
  const stale = dropped - malformed;
  return [
    ...(stale > 0
      ? [`${stale} came late or twice, which is normal when a round is retried; no entity is lost by that`]
      : []),
    ...(malformed > 0
      ? [`${malformed} were malformed or from another run: something else is publishing on this grid's subjects`]
      : []),
  ];
}

/** `run` holds the words that name the run in a command. */
function statusRows(status: NamedStatus, sinceRoundMs: number, run: readonly string[]): Row[] {
  const { round, policy, periodMs, cells, down, closed, onGrid, delivered, waitingItems, jammed, retries, dropped } =
    status;
  const cellStates = [
    down.length === 0 ? `${cells}, all up` : `${cells}; down: ${down.join(', ')}`,
    ...(closed.length > 0 ? [`closed: ${closed.join(', ')}`] : []),
  ];
  return [
    ['grid', describeState(status, sinceRoundMs)],
    ...status.problems.flatMap(({ message, remedy, actions = [] }): Row[] => [
      ['problem', message],
      ['remedy', remedy, ...actions.map((action) => `  ${remedyCommand(action, run)}`)],
    ]),
    ['round', String(round)],
    ['policy', policy],
    ['period', `${periodMs} ms`],
    ['cells', cellStates.join('; ')],
    [
      'traffic',
      `${onGrid} on the grid${jammed ? ' and jammed' : ''}, ${delivered} delivered, ${waitingItems} external items waiting`,
    ],
    ['messages', `${retries} round attempts retried, ${dropped} messages dropped`, ...describeDropped(status)],
  ];
}

/** A URL may hold a credential, so it is not repeated. */
function wordsNaming(path: string | undefined, { nats, grid }: Options): string[] {
  if (path !== undefined) return [path];
  return [
    ...(nats === undefined ? [] : ['--nats', nats.includes('@') ? 'URL' : nats]),
    ...(grid === DEFAULT_GRID ? [] : ['--grid', grid]),
  ];
}

/** Returns whether the grid is healthy. Throws if no coordinator answers. */
async function printStatus(grid: RemoteGrid, path: string | undefined, options: Options): Promise<boolean> {
  const fail = (problems: readonly Problem[]): never => {
    if (options.json) printJson(unanswered(problems));
    throw new Error(problems.map(describeProblem).join('\n'));
  };
  const answer = await statusOrProblem(grid);
  if (isProblem(answer) && answer !== NO_COORDINATOR) return fail([answer]);
  // When the journal cannot be read, the coordinator may know why. Without the scenario its cells have no names.
  const explainJournal = (error: unknown): never => {
    if (isProblem(answer) || answer.problems.length === 0) throw error;
    return fail(answer.problems);
  };
  // This also tells a grid without a coordinator from one that does not exist.
  const { scenario } = path === undefined ? await grid.journal().catch(explainJournal) : RunFolder.open(path);
  if (isProblem(answer)) return fail([answer]);
  const named = namedStatus(answer, scenario);
  if (options.json) printJson(named);
  else printRows(statusRows(named, answer.sinceRoundMs, wordsNaming(path, options)));
  return named.healthy;
}

export const status: DefineCommand = (program, exitWith) => {
  withServerOptions(program.command('status'), NATS_OPTION_HELP)
    .description(
      "print a running grid's status and problems; exits with 1 if it cannot commit rounds or store deliveries",
    )
    .argument('[run]', LIVE_RUN_ARGUMENT_HELP)
    .addOption(jsonOption())
    .addHelpText('after', examples(['status runs/first', 'show the round, the dead cells, and what holds traffic up']))
    .action(async (path: string | undefined, options: Options) => {
      try {
        const isHealthy = await withGrid(resolveRun(path, options), (grid) => printStatus(grid, path, options));
        if (!isHealthy) exitWith(ExitCode.failed);
      } catch (error) {
        if (error instanceof NoServerError && options.json) printJson(unanswered([noServer(error)]));
        throw error;
      }
    });
};
