/** The problems that keep rounds from committing, or their results from being stored. Whoever meets one reports it. */
import type { CellId } from '@cellflow/geometry';
import type { Outcome } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { Problem } from './problem.ts';
import { cellNames } from './wording.ts';

/** What the server said, or why it said nothing, and what to do about that. */
export interface ServerFailure {
  readonly reason: string;
  readonly remedy: string;
}

export const NO_COORDINATOR: Problem = {
  kind: 'no-coordinator',
  cells: [],
  message: 'The server is reachable, but no coordinator answers.',
  remedy: 'Start one to continue the run. Under Compose: docker compose start coordinator',
};

export function noServer({ reason, remedy }: ServerFailure): Problem {
  return { kind: 'no-server', cells: [], message: reason, remedy };
}

export const SILENT_SERVER = noServer({
  reason: 'The NATS server does not answer, so no round can run.',
  remedy: 'Start it again, and the run goes on. Under Compose: docker compose start nats',
});

export function journalProblem({ reason, remedy }: ServerFailure): Problem {
  return { kind: 'journal', cells: [], message: `No round can commit. ${reason}`, remedy };
}

export function outcomeProblem(outcome: Outcome, { reason, remedy }: ServerFailure): Problem {
  const waiting = outcome === 'deliveries' ? 'Deliveries' : 'Removals';
  return { kind: outcome, cells: [], message: `${waiting} are waiting in the journal. ${reason}`, remedy };
}

/** `late` are the cells that have not reported in several attempts of the round. */
export function stuckRound(scenario: Scenario, round: number, late: readonly CellId[]): Problem {
  return {
    kind: 'stuck-round',
    cells: late,
    message: `Round ${round} cannot finish: ${cellNames(scenario, late)} answered probes, but sent no report.`,
    remedy:
      "Look in those cells' logs and the server's for messages that were refused or dropped, or restart the cells.",
  };
}

export function fullFolder(path: string): Problem {
  const message = `The disk of ${path} is full, so rounds are not being recorded there.`;
  return { kind: 'folder', cells: [], message, remedy: 'Free some space, and recording goes on.' };
}
