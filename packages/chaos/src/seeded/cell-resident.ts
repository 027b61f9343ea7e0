import type { Cell, Policy } from '@cellflow/protocol';
import { CellActor, type CellEvent, type Decoded, TIMER_INTERVAL_MS } from '@cellflow/runtime';
import { Resident, type World } from './world.ts';

/** The real cell actor, in a simulated process. */
export class CellResident extends Resident {
  /** The incarnation whose probes it takes. */
  listening = 0;
  readonly #actor: CellActor;

  constructor(world: World, cell: Cell, policy: Policy, plannedDown: (round: number) => boolean) {
    super(world, cell.id);
    this.#actor = new CellActor({ cell, policy, plannedDown, newIncarnation: () => world.newIncarnation() });
    this.reconnected();
    this.#pulse();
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

  #pulse(): void {
    this.later(TIMER_INTERVAL_MS, () => {
      this.#dispatch({ type: 'timer' });
      this.#pulse();
    });
  }

  #dispatch(event: CellEvent, answer?: (incarnation: number | null) => void): void {
    for (const effect of this.#actor.handle(event)) {
      if (!this.survives()) return;
      if (effect.type === 'send') this.world.send(this, effect.message);
      if (effect.type === 'answer') answer?.(effect.incarnation);
      if (effect.type === 'listen') this.listening = effect.incarnation;
      if (effect.type === 'stop') this.die();
    }
  }
}
