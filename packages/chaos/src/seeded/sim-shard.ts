import { at } from '@cellflow/base';
import {
  ANY_INCARNATION,
  type Decoded,
  isShard,
  type Probe,
  type ProbeAnswer,
  type ProbeRequest,
  Shard,
  type ShardEvent,
  type ShardOptions,
} from '@cellflow/runtime';
import type { SimEnvironment } from './sim-environment.ts';
import { SimProcess } from './sim-process.ts';

/** Runs the real actors of one or more cells in a simulated process. */
export class SimShard extends SimProcess {
  readonly #shard: Shard;
  /** The incarnation whose probes a lone cell is subscribed to. */
  #subscribedIncarnation = ANY_INCARNATION;

  /** The cells must be in order of id. */
  constructor(env: SimEnvironment, options: Omit<ShardOptions, 'newShardId' | 'newIncarnation'>) {
    const shard = new Shard({
      ...options,
      newShardId: () => env.newShardId(),
      newIncarnation: () => env.newIncarnation(),
    });
    super(env, shard.node, at(options.cells, 0).id);
    this.#shard = shard;
    this.reconnected();
    this.#scheduleTimer();
  }

  receive(decoded: Decoded): void {
    this.#dispatch(decoded);
  }

  reconnected(): void {
    this.#dispatch({ type: 'connected' });
  }

  isSubscribedTo({ node, incarnation }: Probe): boolean {
    if (incarnation === ANY_INCARNATION) return node === this.node || node === this.role;
    return !isShard(this.node) && node === this.node && incarnation === this.#subscribedIncarnation;
  }

  probe(request: ProbeRequest, answer?: (answer: ProbeAnswer) => void): void {
    this.#dispatch({ type: 'probe', request }, answer);
  }

  #scheduleTimer(): void {
    this.schedule(this.#shard.timerIntervalMs, () => {
      this.#dispatch({ type: 'timer' });
      this.#scheduleTimer();
    });
  }

  #dispatch(event: ShardEvent, answer?: (answer: ProbeAnswer) => void): void {
    for (const effect of this.#shard.handle(event)) {
      this.maybeCrash();
      if (!this.alive) return;
      if (effect.type === 'send') this.env.send(this, effect.message);
      if (effect.type === 'answerProbe') answer?.(effect.answer);
      if (effect.type === 'subscribeToProbes') this.#subscribedIncarnation = effect.incarnation;
      if (effect.type === 'stop') this.die();
    }
  }
}
