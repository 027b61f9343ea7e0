import { setTimeout as sleep } from 'node:timers/promises';
import type { Problem } from '@cellflow/diagnosis';
import type { StopCondition } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { requirePolicy } from '@cellflow/simulator';
import type { Bus } from '../bus/bus.ts';
import { isLasting } from '../bus/server-error.ts';
import { untilUnusable } from '../bus/until-unusable.ts';
import { OutcomeStream } from '../ingress/outcome-stream.ts';
import { Journal } from '../journal/journal.ts';
import type { Pace } from '../journal/pace.ts';
import { retry } from '../journal/retry.ts';
import type { Log } from '../log.ts';
import { COORDINATOR } from '../wire/messages.ts';
import { toMsgpack } from '../wire/msgpack.ts';
import { Subjects } from '../wire/subjects.ts';
import type { Resumption } from './coordinator.ts';
import { Counters } from './counters.ts';
import { POLL_INTERVAL_MS } from './effect-runner.ts';
import { LeaderSession, type SessionContext } from './leader-session.ts';
import { CoordinatorLogger } from './logger.ts';
import { Metrics } from './metrics.ts';
import { RetryTracker } from './retry-tracker.ts';
import { CLUSTER_TIMING, type Timing } from './timing.ts';

export interface CoordinatorSettings {
  readonly grid: string;
  readonly stopCondition: StopCondition;
  readonly timing: Timing;
  /** Whether a launcher injects the scenario's faults. */
  readonly hasLauncher: boolean;
  /** How many servers of a cluster store a copy of the journal. See `StreamOptions`. */
  readonly replicas?: number;
  /** The remedy for every failure of a server that the user does not administer. */
  readonly serverRemedy?: string;
  readonly resumption?: Resumption;
}

/** What a coordinator tells the process that started it. The problems are those of its own requests. */
export type CoordinatorUpdate =
  { readonly problems: readonly Problem[] } | { readonly pace: Pace; readonly round: number };

/**
 * Waits for as long as another coordinator answers. This only keeps two coordinators from repeatedly fencing each
 * other. Safety comes from the journal's conditional append.
 */
async function waitAsStandby({ bus, subjects, timing }: SessionContext, log: Log): Promise<void> {
  const request = toMsgpack({ command: 'status' });
  for (let polls = 0; ; polls++) {
    // Without permission for this request, the coordinator takes over at once. The refusal is logged.
    const answer = await bus.request(subjects.coordinatorControl, request, timing.takeoverWaitMs).catch(() => 'absent');
    if (answer === 'absent' || answer === 'silent') return;
    if (polls === 0) log.info('standing by: another coordinator is active');
    await sleep(POLL_INTERVAL_MS);
  }
}

/** Exits at a refusal, since there is no run to keep alive yet. A cluster that is still starting is waited for. */
function openJournal(
  bus: Bus,
  scenario: Scenario,
  { grid, replicas }: CoordinatorSettings,
  problems: RetryTracker,
  log: Log,
): Promise<Journal> {
  const onFailure = (error: Error): void => {
    if (isLasting(error) && !(bus.isClustered && error.kind !== 'limit')) throw error;
    problems.requestFailed('journal', error);
  };
  return retry(() => Journal.open(bus, grid, scenario, { replicas, notify: (text) => log.warn(text) }), { onFailure });
}

async function coordinate(
  bus: Bus,
  scenario: Scenario,
  settings: CoordinatorSettings,
  log: Log,
  onUpdate: (update: CoordinatorUpdate) => void,
): Promise<void> {
  const problems = new RetryTracker(log, (current) => onUpdate({ problems: current }), settings.serverRemedy);
  const subjects = new Subjects(settings.grid);
  const logger = new CoordinatorLogger(log);
  const journal = await openJournal(bus, scenario, settings, problems, log);
  // A cell that has no subscriber on a cluster may just be changing servers.
  const absentAfterMs = bus.isClustered ? CLUSTER_TIMING.absentAfterMs : settings.timing.absentAfterMs;
  const context = {
    ...settings,
    timing: { ...settings.timing, absentAfterMs },
    bus,
    subjects,
    journal,
    logger,
    problems,
    log,
    outcomeStreams: {
      deliveries: new OutcomeStream(bus, subjects, 'deliveries'),
      removals: new OutcomeStream(bus, subjects, 'removals'),
    },
    onPace: (pace: Pace, round: number) => onUpdate({ pace, round }),
    counters: new Counters(),
    metrics: new Metrics(scenario),
  };

  for (let ownEpoch = 0; ;) {
    problems.resolved('journal');
    problems.resolved('stuck-round');
    await waitAsStandby(context, log);
    const journalState = await retry(() => journal.recover(), {
      onFailure: (error) => problems.requestFailed('journal', error),
    });
    requirePolicy(journalState.gridState.policy);
    context.counters.countInvalidEntries(journalState.invalidSequences);
    logger.takingOver(journalState.gridState);
    const replacesAnother = journalState.epoch !== ownEpoch;
    if ((await new LeaderSession({ ...context, replacesAnother }, journalState).ended) === 'finished') {
      logger.finished(journalState.gridState);
      return;
    }
    ownEpoch = journalState.epoch;
    log.warn('someone else has written to the journal; stepping down');
  }
}

/**
 * Coordinates the grid whenever no other process does, until the stop condition is reached. It rejects if the journal
 * is damaged or the bus becomes unusable, and the caller must then exit.
 */
export function serveCoordinator(
  bus: Bus,
  scenario: Scenario,
  settings: CoordinatorSettings,
  log: Log,
  onUpdate: (update: CoordinatorUpdate) => void = () => undefined,
): Promise<void> {
  const subjects = new Subjects(settings.grid);
  const nodes = [COORDINATOR, ...scenario.floor.cells.keys()];
  const unusable = untilUnusable(
    bus,
    (text) => log.warn(text),
    (subject) => nodes.some((node) => subject === subjects.inbox(node)),
  );
  return Promise.race([coordinate(bus, scenario, settings, log, onUpdate), unusable]);
}
