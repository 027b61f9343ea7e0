import type { SimCoordinator } from './sim-coordinator.ts';
import type { SimEnvironment } from './sim-environment.ts';

/** Submits external items. It resubmits each one until it is acknowledged, and sometimes after that too. */
export class SimClient {
  readonly #env: SimEnvironment;
  readonly #acknowledged = new Set<string>();
  #submitted = 0;

  constructor(env: SimEnvironment) {
    this.#env = env;
  }

  /** Keeps submitting items to every connected coordinator for as long as `shouldContinue` returns true. */
  start(coordinators: () => SimCoordinator[], shouldContinue: () => boolean): void {
    const { eventQueue, random } = this.#env;
    const send = (id: string): void => {
      for (const coordinator of coordinators().filter(({ connected }) => connected)) {
        const reply = ({ ok }: { readonly ok: boolean }): void => {
          if (ok) this.#acknowledged.add(id);
        };
        coordinator.schedule(this.#env.latencyMs(), () =>
          coordinator.dispatch({ type: 'submit', body: { id, color: 'blue' }, reply }),
        );
      }
      eventQueue.after(random.integer(10, 400), () => {
        if (shouldContinue() && (!this.#acknowledged.has(id) || random.chance(0.3))) send(id);
      });
    };
    send(`item-${++this.#submitted}`);
    eventQueue.after(random.integer(100, 1000), () => shouldContinue() && this.start(coordinators, shouldContinue));
  }

  /**
   * Describes a lost or duplicated item. Returns null if every acknowledged item is in the journal, and no item is
   * there twice.
   */
  findProblem(): string | null {
    const journaled = this.#env.journal.records.flatMap(({ events }) => events.feed?.map(({ id }) => id) ?? []);
    if (new Set(journaled).size < journaled.length) return 'an external item was accepted twice';
    const lost = [...this.#acknowledged].find((id) => !journaled.includes(id));
    return lost === undefined ? null : `${lost} was acknowledged, and is not in the journal`;
  }
}
