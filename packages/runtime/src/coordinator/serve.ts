import { setTimeout as sleep } from 'node:timers/promises';
import type { Goal } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { Bus } from '../bus/bus.ts';
import { DeliveryStream } from '../ingress/delivery-stream.ts';
import { Journal } from '../journal/journal.ts';
import { persistently } from '../journal/retry.ts';
import type { Log } from '../log.ts';
import { pack } from '../wire/codec.ts';
import { Subjects } from '../wire/subjects.ts';
import { Tally } from './counters.ts';
import { ASK_AGAIN_AFTER_MS } from './effect-runner.ts';
import { Term, type TermContext } from './leader-session.ts';
import { Narrator } from './logger.ts';
import { Metrics } from './metrics.ts';
import type { Timing } from './timing.ts';

export interface CoordinatorSettings {
  readonly grid: string;
  readonly goal: Goal;
  readonly timing: Timing;
  /** A launcher carries out the scenario's faults. */
  readonly launched: boolean;
  /** How many servers of a cluster keep the journal. */
  readonly replicas?: number;
}

/** Waits while another coordinator answers. This only avoids a duel: it is the journal that keeps two from both writing. */
async function awaitVacancy({ bus, subjects, timing }: TermContext, log: Log): Promise<void> {
  const request = pack({ command: 'status' });
  for (
    let asked = 0;
    typeof (await bus.request(subjects.coordinatorControl, request, timing.suspectAfterMs)) !== 'string';
    asked++
  ) {
    if (asked === 0) log.info('standing by: another coordinator is active');
    await sleep(ASK_AGAIN_AFTER_MS);
  }
}

/** Coordinates the grid whenever no other process does, until the run has reached its goal. */
export async function serveCoordinator(
  bus: Bus,
  scenario: Scenario,
  settings: CoordinatorSettings,
  log: Log,
): Promise<void> {
  const { grid, replicas = 1 } = settings;
  const subjects = new Subjects(grid);
  const narrator = new Narrator(log);
  const deliveries = new DeliveryStream(bus, subjects);
  const patience = { onFailure: (error: Error) => narrator.journalFailed(error) };
  const journal = await persistently(() => Journal.open(bus, grid, scenario, replicas), patience);
  await persistently(() => deliveries.create(replicas), patience);
  const context = {
    ...settings,
    bus,
    subjects,
    journal,
    narrator,
    deliveries,
    tally: new Tally(),
    metrics: new Metrics(scenario),
  };

  for (;;) {
    await awaitVacancy(context, log);
    const books = await persistently(() => journal.books(), patience);
    context.tally.journalDropped(books.strays);
    narrator.takingOver(books.ledger);
    if ((await new Term(context, books).ended) === 'finished') {
      narrator.finished(books.ledger);
      return;
    }
    log.warn('someone else has written to the journal; stepping down');
  }
}
