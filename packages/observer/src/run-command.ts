/** Carries out the page's commands on a live grid. */
import {
  carryOut,
  composeCommand,
  describeReceipt,
  findCellOrService,
  killProcess,
  parseAction,
  type ProcessOutcome,
  type RemoteGrid,
  reviveProcess,
} from '@cellflow/client';
import type { Scenario } from '@cellflow/scenario';
import type { Command, CommandResult } from '@cellflow/viewer';

const worstOf = (outcomes: readonly ProcessOutcome[]): ProcessOutcome =>
  (['manual', 'done'] as const).find((outcome) => outcomes.includes(outcome)) ?? 'needless';

/** Without a launcher, as under Compose, a cell can be asked to crash, but the user must revive it. */
export async function runCommand(
  grid: RemoteGrid,
  scenario: Scenario,
  { action, arguments: words }: Command,
): Promise<CommandResult> {
  if (action === 'kill' || action === 'revive') {
    const targets = words.map((word) => findCellOrService(scenario, word));
    const startCommand = composeCommand(scenario, 'revive', targets);
    if (action === 'revive') {
      const outcome = worstOf(await Promise.all(targets.map((target) => reviveProcess(grid, target))));
      return { outcome, command: outcome === 'manual' ? startCommand : null };
    }
    const results = await Promise.all(targets.map((target) => killProcess(grid, target)));
    const command = results.every(({ hasLauncher }) => hasLauncher) ? null : startCommand;
    return { outcome: worstOf(results.map(({ outcome }) => outcome)), command };
  }
  if (action === 'revive-all') {
    const outcome = await reviveProcess(grid, 'all');
    if (outcome !== 'manual') return { outcome, command: null };
    const { down = [] } = (await grid.askCoordinator({ command: 'status' })) ?? {};
    return { outcome, command: composeCommand(scenario, 'revive', down) };
  }
  const request = parseAction(scenario, action, words);
  return { outcome: 'done', command: null, text: describeReceipt(scenario, request, await carryOut(grid, request)) };
}
