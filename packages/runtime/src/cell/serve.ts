/** The IO side of a cell process: it connects each cell's actor to the bus and to a timer. */
import type { Cell, Policy } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings, InputError } from '@cellflow/scenario';
import type { Bus, Listener } from '../bus/bus.ts';
import { untilUnusable } from '../bus/until-unusable.ts';
import { crashAsAsked } from '../crash.ts';
import type { Log } from '../log.ts';
import { Codec } from '../wire/codec.ts';
import { crashRequestSchema } from '../wire/control.ts';
import { newIncarnation } from '../wire/identity.ts';
import { ANY_INCARNATION, probeSchema } from '../wire/messages.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import { Subjects } from '../wire/subjects.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { CellActor, type CellEffect, type CellEvent, TIMER_INTERVAL_MS } from './actor.ts';

/** Everything that a cell process knows when it starts. The tick that lets a cell join names its policy. */
export interface CellSettings {
  readonly grid: string;
  readonly run: string;
  /** These cells share only the process and its connection. Even neighbors among them communicate over the bus. */
  readonly cells: readonly Cell[];
  /** Set when no launcher can inject the scenario's faults by killing the process. Each cell then halts itself. */
  readonly faults: FaultSettings | null;
}

const REJECTION_MESSAGES = {
  duplicate: 'another process is already this cell. Stop that one first.',
  scenario: 'the grid runs another scenario. Give every process the same one, with the same --policy and --seed.',
  policy:
    'its policy has another hash than that of the grid, or only one of them is a file. Give every process the same --policy, with the same contents.',
  version: 'the grid runs another version of cellflow. Use one version for all processes.',
};

/** What the cells of one process share. */
interface ShardContext {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly codec: Codec;
  readonly log: Log;
  /** Ends the process with an error that is the user's to fix. */
  readonly fail: (error: InputError) => void;
  readonly hasFailed: () => boolean;
}

/** Subscribes to one cell's subjects. Returns a function that passes an event to its actor and runs the effects. */
function connectActor(
  { bus, subjects, codec, log, fail, hasFailed }: ShardContext,
  cell: Cell,
  actor: CellActor,
): (event: CellEvent) => void {
  const traceContext = new TraceContext();
  let unsubscribeFromProbes = (): void => undefined;

  const onProbe: Listener = (data, reply) => {
    const probe = fromMsgpack(probeSchema, data);
    if (probe?.keepAlive) dispatch({ type: 'keepAlive' });
    else dispatch(probe ? { type: 'probe', round: probe.round } : { type: 'malformed' }, reply);
  };
  const onCrash: Listener = (data, reply) => {
    if (!fromMsgpack(crashRequestSchema, data)) return dispatch({ type: 'malformed' });
    reply(toMsgpack({}));
    crashAsAsked(cell.name, bus, log);
  };

  /** The attempt in which a user's policy fails is never reported, so the round commits nothing of it. */
  function handle(event: CellEvent): CellEffect[] {
    try {
      return hasFailed() ? [] : actor.handle(event);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fail(error);
      return [];
    }
  }

  function dispatch(event: CellEvent, reply?: (data: Uint8Array) => void): void {
    if (event.type === 'message') traceContext.received(event.message);
    for (const effect of handle(event)) {
      switch (effect.type) {
        case 'send':
          bus.publish(subjects.inbox(effect.message.to), codec.encode(effect.message, traceContext.next()));
          break;
        case 'answerProbe':
          reply?.(toMsgpack({ incarnation: effect.incarnation }));
          break;
        case 'subscribeToProbes': {
          // Subscribe before unsubscribing. A probe that arrived in between would find the cell absent.
          const unsubscribePrevious = unsubscribeFromProbes;
          unsubscribeFromProbes = bus.subscribe(subjects.probe(cell.id, effect.incarnation), onProbe);
          unsubscribePrevious();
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
          fail(new InputError(`Cell ${cell.name} was rejected: ${REJECTION_MESSAGES[effect.reason]}`));
      }
    }
  }

  bus.subscribe(subjects.inbox(cell.id), (data) => dispatch(codec.decode(data)));
  bus.subscribe(subjects.probe(cell.id, ANY_INCARNATION), onProbe);
  bus.subscribe(subjects.crash(cell.id), onCrash);
  return dispatch;
}

/**
 * Runs the cells until the coordinator rejects one of them, the user's policy fails or the bus becomes unusable, and then
 * rejects. The caller must close the bus. All subscriptions have been made by the time this function returns.
 */
export function serveCells(
  bus: Bus,
  { grid, run, cells, faults }: CellSettings,
  log: Log,
  userPolicy?: Policy,
): Promise<never> {
  const faultPlan =
    faults &&
    new FaultPlan(
      faults,
      cells.map(({ id }) => id),
    );
  const subjects = new Subjects(grid);
  // A cell works without the subject on which it can be asked to crash.
  const unusable = untilUnusable(
    bus,
    (text) => log.warn(text),
    (subject) => !cells.some(({ id }) => subject === subjects.crash(id)),
  );
  return new Promise((_, reject) => {
    unusable.catch(reject);
    // After one cell has failed, none runs. Each might otherwise spend seconds in the same endless loop.
    let hasFailed = false;
    const fail = (error: InputError): void => {
      hasFailed = true;
      reject(error);
    };
    const shard = { bus, subjects, codec: new Codec(run), log, fail, hasFailed: () => hasFailed };
    const dispatchers = cells.map((cell) => {
      const plannedDown = (round: number): boolean => faultPlan?.hasDown(cell.id, round) ?? false;
      return connectActor(shard, cell, new CellActor({ cell, newIncarnation, plannedDown, userPolicy }));
    });
    const dispatchToAll = (event: CellEvent): void => dispatchers.forEach((dispatch) => dispatch(event));
    const timer = setInterval(() => dispatchToAll({ type: 'timer' }), TIMER_INTERVAL_MS);
    void bus.closed.then(() => clearInterval(timer));
    bus.onReconnect(() => dispatchToAll({ type: 'connected' }));
    dispatchToAll({ type: 'connected' });
  });
}
