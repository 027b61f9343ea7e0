/** Kills and revives the processes of a grid: through its launcher, or as far as that is possible without one. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Service, SERVICES } from '@cellflow/history';
import { cellService, type LauncherAnswer } from '@cellflow/runtime';
import { closestMatch, findCell, InputError, quote, type Scenario } from '@cellflow/scenario';
import type { RemoteGrid } from './remote-grid.ts';

export type Target = CellId | Service;

/** `needless` if the process was already in that state. `manual` if only the user can do it, as under Compose. */
export type ProcessOutcome = 'done' | 'needless' | 'manual';

export interface KillResult {
  readonly outcome: ProcessOutcome;
  /** Without a launcher, only the user can start the process again. */
  readonly hasLauncher: boolean;
}

/** Takes the name of a cell, or of a Compose service: `3-3`, `cell-3-3`, `coordinator` or `nats`. */
export function findCellOrService(scenario: Scenario, text: string): Target {
  const name = text.trim().toLowerCase();
  const prefix = cellService('');
  const service = SERVICES.find((each) => each === name);
  const misspelled = service ? undefined : closestMatch(name, SERVICES);
  if (misspelled) throw new InputError(`${quote(text)} is not a cell. Did you mean ${misspelled}?`);
  return service ?? findCell(scenario, name.startsWith(prefix) ? name.slice(prefix.length) : text);
}

export function nameOfTarget({ floor }: Scenario, target: Target): string {
  return typeof target === 'number' ? at(floor.cells, target).name : target;
}

/** The shell command that kills or starts these processes under Compose. */
export function composeCommand(scenario: Scenario, command: 'kill' | 'revive', targets: readonly Target[]): string {
  const services = targets.map((target) =>
    typeof target === 'number' ? cellService(nameOfTarget(scenario, target)) : target,
  );
  return ['docker compose', command === 'kill' ? 'kill' : 'start', ...services].join(' ');
}

function outcomeOf({ changed, foreign }: LauncherAnswer): ProcessOutcome {
  if (foreign) return 'manual';
  return changed ? 'done' : 'needless';
}

/** Without a launcher, a cell or the coordinator is asked to kill itself. */
export async function killProcess(grid: RemoteGrid, target: Target): Promise<KillResult> {
  const restarted = target === 'nats' ? grid.nextServer() : null;
  const answer = await grid.askLauncher(
    typeof target === 'number' ? { command: 'kill', cell: target } : { command: 'killService', service: target },
  );
  if (!answer) {
    const outcome = target === 'nats' ? 'manual' : (await grid.crash(target)) ? 'done' : 'needless';
    return { outcome, hasLauncher: false };
  }
  // The launcher must answer before it kills the server, so only the next server shows that it is done.
  if (answer.changed) await restarted;
  return { outcome: outcomeOf(answer), hasLauncher: true };
}

/** `all` stands for every dead cell. */
export async function reviveProcess(grid: RemoteGrid, target: Target | 'all'): Promise<ProcessOutcome> {
  const answer = await grid.askLauncher(
    typeof target === 'number'
      ? { command: 'revive', cell: target }
      : target === 'all'
        ? { command: 'reviveAll' }
        : { command: 'reviveService', service: target },
  );
  return answer ? outcomeOf(answer) : 'manual';
}
