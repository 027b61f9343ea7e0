import type { Cell, Policy } from '@cellflow/protocol';
import { CellActor, type CellEvent, type Decoded, TIMER_INTERVAL_MS } from '@cellflow/runtime';
import type { SimEnvironment } from './sim-environment.ts';
import { SimProcess } from './sim-process.ts';

/** Runs the real cell actor in a simulated process. */
export class SimCell extends SimProcess {
  /** The incarnation whose probes the process is subscribed to. */
  subscribedIncarnation = 0;
  readonly #actor: CellActor;

  constructor(env: SimEnvironment, cell: Cell, plannedDown: (round: number) => boolean, userPolicy?: Policy) {
    super(env, cell.id);
    this.#actor = new CellActor({ cell, plannedDown, userPolicy, newIncarnation: () => env.newIncarnation() });
    this.reconnected();
    this.#scheduleTimer();
  }

  receive(decoded: Decoded): void {
    this.#dispatch(decoded);
  }

  reconnected(): void {
    this.#dispatch({ type: 'connected' });
  }

  probe(round: number, answer: (incarnation: number | null) => void): void {
    this.#dispatch({ type: 'probe', round }, answer);
  }

  keepAlive(): void {
    this.#dispatch({ type: 'keepAlive' });
  }

  #scheduleTimer(): void {
    this.schedule(TIMER_INTERVAL_MS, () => {
      this.#dispatch({ type: 'timer' });
      this.#scheduleTimer();
    });
  }

  #dispatch(event: CellEvent, answer?: (incarnation: number | null) => void): void {
    for (const effect of this.#actor.handle(event)) {
      this.maybeCrash();
      if (!this.alive) return;
      if (effect.type === 'send') this.env.send(this, effect.message);
      if (effect.type === 'answerProbe') answer?.(effect.incarnation);
      if (effect.type === 'subscribeToProbes') this.subscribedIncarnation = effect.incarnation;
      if (effect.type === 'stop') this.die();
    }
  }
}
