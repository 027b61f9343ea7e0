import { setTimeout as sleep } from 'node:timers/promises';
import type { StopCondition } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { Bus } from '../bus/bus.ts';
import { DeliveryStream } from '../ingress/delivery-stream.ts';
import { Journal } from '../journal/journal.ts';
import { retry } from '../journal/retry.ts';
import type { Log } from '../log.ts';
import { toMsgpack } from '../wire/codec.ts';
import { Subjects } from '../wire/subjects.ts';
import { Counters } from './counters.ts';
import { POLL_INTERVAL_MS } from './effect-runner.ts';
import { LeaderSession, type SessionContext } from './leader-session.ts';
import { CoordinatorLogger } from './logger.ts';
import { Metrics } from './metrics.ts';
import type { Timing } from './timing.ts';

export interface CoordinatorSettings {
  readonly grid: string;
  readonly stopCondition: StopCondition;
  readonly timing: Timing;
  /** Whether a launcher injects the scenario's faults. */
  readonly hasLauncher: boolean;
  /** How many servers of a cluster store a copy of the journal. */
  readonly replicas?: number;
}

/**
 * Waits for as long as another coordinator answers. This only keeps two coordinators from repeatedly fencing each
 * other. Safety comes from the journal's conditional append.
 */
async function waitAsStandby({ bus, subjects, timing }: SessionContext, log: Log): Promise<void> {
  const request = toMsgpack({ command: 'status' });
  for (let polls = 0; ; polls++) {
    const answer = await bus.request(subjects.coordinatorControl, request, timing.takeoverWaitMs);
    if (answer === 'absent' || answer === 'silent') return;
    if (polls === 0) log.info('standing by: another coordinator is active');
    await sleep(POLL_INTERVAL_MS);
  }
}

/** Coordinates the grid whenever no other process does, until the stop condition is reached. */
export async function serveCoordinator(
  bus: Bus,
  scenario: Scenario,
  settings: CoordinatorSettings,
  log: Log,
): Promise<void> {
  const { grid, replicas = 1 } = settings;
  const subjects = new Subjects(grid);
  const logger = new CoordinatorLogger(log);
  const deliveries = new DeliveryStream(bus, subjects);
  const retryOptions = { onFailure: (error: Error) => logger.journalFailed(error) };
  const journal = await retry(() => Journal.open(bus, grid, scenario, replicas), retryOptions);
  await retry(() => deliveries.create(replicas), retryOptions);
  const context = {
    ...settings,
    bus,
    subjects,
    journal,
    logger,
    deliveries,
    counters: new Counters(),
    metrics: new Metrics(scenario),
  };

  for (;;) {
    await waitAsStandby(context, log);
    const journalState = await retry(() => journal.recover(), retryOptions);
    context.counters.countInvalidEntries(journalState.invalidSequences);
    logger.takingOver(journalState.gridState);
    if ((await new LeaderSession(context, journalState).ended) === 'finished') {
      logger.finished(journalState.gridState);
      return;
    }
    log.warn('someone else has written to the journal; stepping down');
  }
}
