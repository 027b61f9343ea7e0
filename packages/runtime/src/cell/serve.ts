/** The IO side of a cell process: it connects its cells to the bus and to a timer. */
import { at } from '@cellflow/base';
import type { Cell, Policy } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings, InputError } from '@cellflow/scenario';
import { Backlog } from '../bus/backlog.ts';
import type { Bus } from '../bus/bus.ts';
import { untilUnusable } from '../bus/until-unusable.ts';
import { crashAsAsked, crashRequestSchema } from '../crash.ts';
import type { Log } from '../log.ts';
import { Codec } from '../wire/codec.ts';
import { newIncarnation, newShardId } from '../wire/identity.ts';
import type { Message } from '../wire/messages.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import { ANY_INCARNATION, probeSchema } from '../wire/probes.ts';
import { Subjects } from '../wire/subjects.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { Shard, type ShardEffect, type ShardEvent } from './shard.ts';

/** Everything that a cell process knows when it starts. The tick that lets a cell join names its policy. */
export interface CellSettings {
  readonly grid: string;
  readonly run: string;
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

/** One line for all the cells that an event has let join again. */
function logRejoins(effects: readonly ShardEffect[], log: Log): void {
  const joined = effects.filter((effect) => effect.type === 'joined').filter(({ round }) => round > 1);
  const [first] = joined;
  if (!first) return;
  const { round, cell } = first;
  const who = joined.length > 1 ? `${cell.name} and ${joined.length - 1} more rejoin` : `${cell.name} rejoins`;
  log.info({ round }, `round ${round}: ${who}, holding ${joined.reduce((sum, { entities }) => sum + entities, 0)}`);
}

/** Connects a `Shard` state machine to the bus and a timer. */
class ShardServer {
  readonly #bus: Bus;
  readonly #subjects: Subjects;
  readonly #codec: Codec;
  readonly #shard: Shard;
  readonly #log: Log;
  readonly #onFailure: (error: InputError) => void;
  readonly #traceContext = new TraceContext();
  /** Probes pass through it too, because an answer says that all earlier messages have been handled. */
  readonly #backlog = new Backlog();
  #unsubscribeFromProbes = (): void => undefined;
  /** After one cell has failed, none runs. Each might otherwise spend seconds in the same endless loop. */
  #hasFailed = false;

  /** `onFailure` must end the process. Its error is the user's to fix. */
  constructor(
    bus: Bus,
    { grid, run, cells }: CellSettings,
    shard: Shard,
    log: Log,
    onFailure: (error: InputError) => void,
  ) {
    const subjects = (this.#subjects = new Subjects(grid));
    this.#bus = bus;
    this.#codec = new Codec(run);
    this.#shard = shard;
    this.#log = log;
    this.#onFailure = onFailure;
    bus.subscribe(
      subjects.inbox(shard.node),
      this.#backlog.listener((data) => this.#dispatch(this.#codec.decode(data))),
    );
    // A coordinator that does not know a shard's id yet finds it by its first cell.
    const firstCell = cells.reduce((lowest, { id }) => Math.min(lowest, id), Infinity);
    for (const node of new Set([shard.node, firstCell]))
      bus.subscribe(subjects.probe(node, ANY_INCARNATION), this.#onProbe);
    bus.subscribe(crashSubject(subjects, cells), (data, reply, subject) => {
      const cell = cells.find(({ id }) => subject === subjects.crash(id));
      if (!cell) return;
      if (!fromMsgpack(crashRequestSchema, data)) return this.#dispatch({ type: 'malformed' });
      reply(toMsgpack({}));
      crashAsAsked(cell.name, bus, log);
    });
    const timer = setInterval(() => this.#dispatch({ type: 'timer' }), shard.timerIntervalMs);
    void bus.closed.then(() => clearInterval(timer));
    bus.onReconnect(() => this.#dispatch({ type: 'connected' }));
    this.#dispatch({ type: 'connected' });
  }

  readonly #onProbe = this.#backlog.listener((data, reply) => {
    const request = fromMsgpack(probeSchema, data);
    this.#dispatch(request ? { type: 'probe', request } : { type: 'malformed' }, reply);
  });

  #fail(error: InputError): void {
    this.#hasFailed = true;
    this.#onFailure(error);
  }

  /** The attempt in which a user's policy fails is never reported, so the round commits nothing of it. */
  #handle(event: ShardEvent): ShardEffect[] {
    try {
      return this.#hasFailed ? [] : this.#shard.handle(event);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#fail(error);
      return [];
    }
  }

  #publish(subject: string, message: Message): void {
    const bus = this.#bus;
    for (const data of this.#codec.encodeToFit(message, bus.maxPayloadBytes, this.#traceContext))
      bus.publish(subject, data);
  }

  #dispatch(event: ShardEvent, reply?: (data: Uint8Array) => void): void {
    const subjects = this.#subjects;
    if (event.type === 'message') this.#traceContext.received(event.message);
    const effects = this.#handle(event);
    for (const effect of effects) {
      switch (effect.type) {
        case 'send':
          this.#publish(subjects.inbox(effect.message.to), effect.message);
          break;
        case 'copy':
          this.#publish(subjects.copies, effect.message);
          break;
        case 'answerProbe':
          reply?.(toMsgpack(effect.answer));
          break;
        case 'subscribeToProbes': {
          // Subscribe before unsubscribing. A probe that arrived in between would find the cell absent.
          const unsubscribePrevious = this.#unsubscribeFromProbes;
          const subject = subjects.probe(this.#shard.node, effect.incarnation);
          this.#unsubscribeFromProbes = this.#bus.subscribe(subject, this.#onProbe);
          unsubscribePrevious();
          break;
        }
        case 'stop':
          this.#fail(new InputError(`Cell ${effect.cell.name} was rejected: ${REJECTION_MESSAGES[effect.reason]}`));
          return;
        case 'joined':
      }
    }
    logRejoins(effects, this.#log);
  }
}

/** A shard hears the requests for all cells, because a subscription for each of its own would slow its start. */
const crashSubject = (subjects: Subjects, cells: readonly Cell[]): string =>
  subjects.crash(cells.length > 1 ? '*' : at(cells, 0).id);

/**
 * Runs the cells until the coordinator rejects one of them, the user's policy fails or the bus becomes unusable, and then
 * rejects. The caller must close the bus. All subscriptions have been made by the time this function returns.
 */
export function serveCells(bus: Bus, settings: CellSettings, log: Log, userPolicy?: Policy): Promise<never> {
  const { grid, cells, faults } = settings;
  const faultPlan =
    faults &&
    new FaultPlan(
      faults,
      cells.map(({ id }) => id),
    );
  const plannedDown = faultPlan?.hasDown.bind(faultPlan);
  // A cell works without the subject on which it can be asked to crash.
  const optional = crashSubject(new Subjects(grid), cells);
  const unusable = untilUnusable(
    bus,
    (text) => log.warn(text),
    (subject) => subject !== optional,
  );
  return new Promise((_, reject) => {
    unusable.catch(reject);
    const shard = new Shard({ cells, newShardId, newIncarnation, plannedDown, userPolicy });
    new ShardServer(bus, settings, shard, log, reject);
  });
}
