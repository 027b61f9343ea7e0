import type { CoordinatorResident } from './coordinator-resident.ts';
import type { World } from './world.ts';

/** Offers outside items, and sends each again until it is acknowledged; sometimes even after. */
export class Client {
  readonly #world: World;
  readonly #acknowledged = new Set<string>();
  #offered = 0;

  constructor(world: World) {
    this.#world = world;
  }

  start(coordinators: () => CoordinatorResident[], goesOn: () => boolean): void {
    const { timeline, random } = this.#world;
    const send = (id: string): void => {
      for (const coordinator of coordinators().filter(({ connected }) => connected)) {
        const caller = ({ ok }: { readonly ok: boolean }): void => {
          if (ok) this.#acknowledged.add(id);
        };
        coordinator.later(this.#world.latencyMs(), () =>
          coordinator.dispatch({ type: 'offer', body: { id, color: 'blue' }, caller }),
        );
      }
      timeline.after(random.integer(10, 400), () => {
        if (goesOn() && (!this.#acknowledged.has(id) || random.chance(0.3))) send(id);
      });
    };
    send(`item-${++this.#offered}`);
    timeline.after(random.integer(100, 1000), () => goesOn() && this.start(coordinators, goesOn));
  }

  /** Null if every acknowledged item is in the journal, and none is there twice. */
  complaint(): string | null {
    const journaled = this.#world.journal.records.flatMap(({ events }) => events.feed?.map(({ id }) => id) ?? []);
    if (new Set(journaled).size < journaled.length) return 'an outside item was accepted twice';
    const lost = [...this.#acknowledged].find((id) => !journaled.includes(id));
    return lost === undefined ? null : `${lost} was acknowledged, and is not in the journal`;
  }
}
