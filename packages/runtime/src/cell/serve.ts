/** The shell around cells' actors: it connects each to the bus and the clock. */
import { type Cell, policies, type PolicyName } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings } from '@cellflow/scenario';
import type { Bus, Listener } from '../bus/bus.ts';
import type { Log } from '../log.ts';
import { Codec, fromMsgpack, toMsgpack } from '../wire/codec.ts';
import { crashRequestSchema } from '../wire/control.ts';
import { newIncarnation } from '../wire/identity.ts';
import { ANY_INCARNATION, probeSchema } from '../wire/messages.ts';
import { Subjects } from '../wire/subjects.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { CellActor, type CellEvent, TIMER_INTERVAL_MS } from './actor.ts';

/** All that a process of cells is told. */
export interface CellSettings {
  readonly grid: string;
  readonly run: string;
  readonly policy: PolicyName;
  /** They share the process and its connection, and nothing else: neighbors among them talk over the bus too. */
  readonly cells: readonly Cell[];
  /** Given where no launcher can carry out the scenario's faults by killing. Each cell then halts by itself. */
  readonly faults: FaultSettings | null;
}

const REFUSALS = {
  duplicate: 'another process is already this cell. Stop that one first.',
  scenario: 'the grid runs another scenario. Give every process the same one, with the same --policy and --seed.',
  version: 'the grid runs another version of cellflow. Use one version for all processes.',
};

interface Host {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly codec: Codec;
  readonly log: Log;
  readonly refuse: (reason: string) => void;
}

/** Subscribes for one actor, and returns the way to give it an event. */
function connect(
  { bus, subjects, codec, log, refuse }: Host,
  cell: Cell,
  actor: CellActor,
): (event: CellEvent) => void {
  const trail = new TraceContext();
  let stopListening = (): void => undefined;

  const onProbe: Listener = (data, reply) => {
    const probe = fromMsgpack(probeSchema, data);
    dispatch(probe ? { type: 'probe', round: probe.round } : { type: 'malformed' }, reply);
  };
  const onCrash: Listener = (data, reply) => {
    if (!fromMsgpack(crashRequestSchema, data)) return dispatch({ type: 'malformed' });
    log.warn(`${cell.name} is crashing, as asked`);
    reply(toMsgpack({}));
    void bus.flush().then(() => process.kill(process.pid, 'SIGKILL'));
  };

  function dispatch(event: CellEvent, reply?: (data: Uint8Array) => void): void {
    if (event.type === 'message') trail.received(event.message);
    for (const effect of actor.handle(event)) {
      switch (effect.type) {
        case 'send':
          bus.publish(subjects.inbox(effect.message.to), codec.encode(effect.message, trail.next()));
          break;
        case 'answer':
          reply?.(toMsgpack({ incarnation: effect.incarnation }));
          break;
        case 'listen': {
          // The new subscription comes first, so that a probe never falls into a gap and finds nobody.
          const stopOld = stopListening;
          stopListening = bus.subscribe(subjects.probe(cell.id, effect.incarnation), onProbe);
          stopOld();
          break;
        }
        case 'joined':
          if (effect.round > 1)
            log.info(
              { round: effect.round },
              `round ${effect.round}: ${cell.name} rejoins, holding ${effect.entities}`,
            );
          break;
        case 'stop':
          refuse(`Cell ${cell.name} was turned away: ${REFUSALS[effect.reason]}`);
      }
    }
  }

  bus.subscribe(subjects.inbox(cell.id), (data) => dispatch(codec.decode(data)));
  bus.subscribe(subjects.probe(cell.id, ANY_INCARNATION), onProbe);
  bus.subscribe(subjects.crash(cell.id), onCrash);
  return dispatch;
}

/**
 * Serves until the coordinator turns one of the cells away, and resolves with the reason; the caller then closes the
 * bus. It has subscribed by the time it returns.
 */
export function serveCells(
  bus: Bus,
  { grid, run, cells, faults, policy: policyName }: CellSettings,
  log: Log,
): Promise<string> {
  const policy = policies[policyName];
  const plan =
    faults &&
    new FaultPlan(
      faults,
      cells.map(({ id }) => id),
    );
  return new Promise((refuse) => {
    const host = { bus, subjects: new Subjects(grid), codec: new Codec(run, policy), log, refuse };
    const dispatchers = cells.map((cell) => {
      const plannedDown = (round: number): boolean => plan?.hasDown(cell.id, round) ?? false;
      return connect(host, cell, new CellActor({ cell, policy, newIncarnation, plannedDown }));
    });
    const tellAll = (event: CellEvent): void => dispatchers.forEach((dispatch) => dispatch(event));
    const pulse = setInterval(() => tellAll({ type: 'timer' }), TIMER_INTERVAL_MS);
    void bus.closed.then(() => clearInterval(pulse));
    bus.onReconnect(() => tellAll({ type: 'connected' }));
    tellAll({ type: 'connected' });
  });
}
