/** The actions of `cellflow control`. The command, the API and the page all give them as a name and arguments. */
import { setTimeout as sleep } from 'node:timers/promises';
import { cellNames } from '@cellflow/diagnosis';
import { type ActionRequest, MAX_PERIOD_MS, MAX_STEP_ROUNDS, type Receipt } from '@cellflow/runtime';
import {
  closestMatch,
  formatInteger,
  formatList,
  InputError,
  isPolicyFile,
  policyNamesOf,
  quote,
  type Scenario,
} from '@cellflow/scenario';
import { findCellOrService } from './processes.ts';
import type { RemoteGrid } from './remote-grid.ts';

/** Each action with its arguments, and what it does. */
export const ACTIONS = {
  policy: ['NAME', 'switch every cell to that policy; entities stay where they are'],
  close: ['CELL...', 'close cells for service: they take and place nothing, empty, and are routed around'],
  open: ['CELL...', 'open them again'],
  clear: ['CELL...', 'take the entities off cells, dead or alive'],
  scramble: ['CELL...', "set cells' control variables to arbitrary values"],
  drain: ['', 'place nothing more, and end the run once all that can arrive has'],
  pause: ['', 'start no further round'],
  step: ['[N]', 'run N rounds, or one, and pause'],
  resume: ['', 'run on'],
  period: ['MS', 'set the minimum duration of a round'],
} as const satisfies Record<ActionRequest['command'], readonly [string, string]>;

/** Long enough for a standby to take over, or a server to restart. */
export const ACTION_TIMEOUT_MS = 30_000;
const STEP_POLL_INTERVAL_MS = 20;

function oneOf<Name extends string>(text: string, names: readonly Name[], what: string): Name {
  const found = names.find((name) => name.toLowerCase() === text.trim().toLowerCase());
  if (found) return found;
  const match = closestMatch(text, names);
  throw new InputError(
    `${quote(text)} is no ${what}. ${match ? `Did you mean ${match}?` : `Use ${formatList(names, 'or')}.`}`,
  );
}

function policyName(scenario: Scenario, text: string): string {
  const names = policyNamesOf(scenario);
  if (names.includes(text) || !isPolicyFile(text)) return oneOf(text, names, 'policy');
  throw new InputError(
    `A running grid loads no code. Switch to ${formatList(names, 'or')}, or start a new run with --policy FILE.`,
  );
}

function wholeNumber(text: string, min: number, max: number, what: string): number {
  const value = /^\d+$/.test(text.trim()) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  throw new InputError(`${quote(text)} is no number of ${what} from ${min} to ${formatInteger(max)}.`);
}

/** Throws an `InputError` unless the words make an action on this floor. */
export function parseAction(scenario: Scenario, name: string, words: readonly string[]): ActionRequest {
  const command = oneOf(name, Object.keys(ACTIONS) as (keyof typeof ACTIONS)[], 'action');
  const [form] = ACTIONS[command];
  const [min, max] = { '': [0, 0], '[N]': [0, 1], NAME: [1, 1], MS: [1, 1], 'CELL...': [1, Infinity] }[form];
  if (words.length < (min ?? 0) || words.length > (max ?? 0))
    throw new InputError(form === '' ? `${command} takes no argument.` : `Give it as: ${command} ${form}`);
  const [word = '1'] = words;
  switch (command) {
    case 'policy':
      return { command, policy: policyName(scenario, word) };
    case 'step':
      return { command, rounds: wholeNumber(word, 1, MAX_STEP_ROUNDS, 'rounds') };
    case 'period':
      return { command, ms: wholeNumber(word, 0, MAX_PERIOD_MS, 'milliseconds') };
    case 'drain':
    case 'pause':
    case 'resume':
      return { command };
    default: {
      const cells = words.map((each) => {
        const cell = findCellOrService(scenario, each);
        if (typeof cell === 'number') return cell;
        throw new InputError(`${command} takes cells, and ${cell} is not a cell.`);
      });
      return { command, cells: [...new Set(cells)] };
    }
  }
}

/** Waits until the rounds of a `step` have run. Returns the latest round, which is an earlier one if the steps were called off. */
async function awaitSteps(grid: RemoteGrid, lastRound: number): Promise<number> {
  let [round, answeredAtMs] = [0, performance.now()];
  while (!grid.isClosed && performance.now() - answeredAtMs < ACTION_TIMEOUT_MS) {
    const status = await grid.askCoordinator({ command: 'status' });
    if (status) [round, answeredAtMs] = [status.round, performance.now()];
    if (status && (round >= lastRound || status.pauseAfter !== lastRound)) return Math.min(round, lastRound);
    await sleep(STEP_POLL_INTERVAL_MS);
  }
  throw new Error(`The grid stopped before it confirmed round ${lastRound}. The run may have reached its end.`);
}

/** Resolves once the action is in the journal and, for a `step`, its rounds have run. `onWait` is called if that is held up. */
export async function carryOut(grid: RemoteGrid, request: ActionRequest, onWait?: () => void): Promise<Receipt> {
  const receipt = await grid.act(request, ACTION_TIMEOUT_MS, onWait);
  if (!receipt && grid.isClosed) throw new Error('The grid stopped before it confirmed the action.');
  if (!receipt) {
    throw new Error(
      `No coordinator confirmed the action within ${ACTION_TIMEOUT_MS / 1000} s. It may yet be carried out; \`cellflow status\` says what holds the grid up.`,
    );
  }
  return request.command === 'step'
    ? { ...receipt, round: await awaitSteps(grid, receipt.round + request.rounds) }
    : receipt;
}

/** What an action has done, as one line for the user. */
export function describeReceipt(scenario: Scenario, request: ActionRequest, { round, removed }: Receipt): string {
  switch (request.command) {
    case 'policy':
      return `policy ${request.policy} from round ${round} on`;
    case 'close':
    case 'open':
      return `${cellNames(scenario, request.cells)} ${request.command === 'close' ? 'closed' : 'open'} from round ${round} on`;
    case 'clear':
      return `${cellNames(scenario, request.cells)} cleared before round ${round}, ${removed} removed`;
    case 'scramble':
      return `${cellNames(scenario, request.cells)} scrambled before round ${round}`;
    case 'drain':
      return `draining as of round ${round}`;
    case 'pause':
    case 'step':
      return `paused after round ${round}`;
    case 'resume':
      return `running from round ${round + 1} on`;
    case 'period':
      return `a round takes at least ${request.ms} ms from now on`;
  }
}
