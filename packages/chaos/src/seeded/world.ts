import type { Random } from '@cellflow/random';
import type { Codec, Decoded, Message, NodeId } from '@cellflow/runtime';
import { MemoryJournal } from './memory-journal.ts';
import { Timeline } from './timeline.ts';
import { CALM, type Weather } from './weather.ts';

/** A simulated process. */
export abstract class Resident {
  readonly node: NodeId;
  protected readonly world: World;
  /** Until then its events wait, as for a stopped process. */
  pausedUntilMs = 0;
  /** Until then its messages vanish, both ways. */
  cutOffUntilMs = 0;

  constructor(world: World, node: NodeId) {
    this.world = world;
    this.node = node;
    world.residents.add(this);
  }

  get alive(): boolean {
    return this.world.residents.has(this);
  }

  get connected(): boolean {
    return this.world.timeline.nowMs >= Math.max(this.cutOffUntilMs, this.world.serverDownUntilMs);
  }

  abstract receive(decoded: Decoded): void;
  abstract reconnected(): void;

  /** Runs the action after the delay, or when the process is resumed; never, if it has died. */
  later(delayMs: number, action: () => void): void {
    const { timeline } = this.world;
    timeline.after(delayMs, () => {
      if (!this.alive) return;
      if (timeline.nowMs < this.pausedUntilMs) this.later(this.pausedUntilMs - timeline.nowMs, action);
      else action();
    });
  }

  die(): void {
    if (this.world.residents.delete(this)) this.world.onDeath(this);
  }

  /** Called before each effect: a crash may fall between any two. */
  protected survives(): boolean {
    if (this.world.random.chance(this.world.weather.crash)) {
      this.world.count('crash');
      this.die();
    }
    return this.alive;
  }
}

/** The bus, the clock and the journal of one seeded run. */
export class World {
  readonly timeline = new Timeline();
  readonly journal = new MemoryJournal();
  readonly residents = new Set<Resident>();
  /** How often each fault struck. */
  readonly faults: Record<string, number> = {};
  readonly random: Random;
  weather: Weather = CALM;
  serverDownUntilMs = 0;
  onDeath: (resident: Resident) => void = () => undefined;
  /** Null to pass messages as they are, which is several times faster. */
  readonly #codec: Codec | null;
  #incarnations = 0;

  constructor(random: Random, codec: Codec | null) {
    this.random = random;
    this.#codec = codec;
  }

  newIncarnation(): number {
    return ++this.#incarnations;
  }

  count(fault: string): void {
    this.faults[fault] = (this.faults[fault] ?? 0) + 1;
  }

  /** Draws a misfortune, and counts it if it happens. */
  strikes(fault: keyof Weather): boolean {
    const struck = this.weather[fault] > 0 && this.random.chance(this.weather[fault]);
    if (struck) this.count(fault);
    return struck;
  }

  latencyMs(): number {
    return this.strikes('delay') ? this.random.integer(10, 1500) : this.random.fraction();
  }

  send(sender: Resident, message: Message): void {
    if (!sender.connected) return;
    const decoded = this.#codec?.decode(this.#codec.encode(message)) ?? { type: 'message', message };
    for (const receiver of this.residents) {
      if (receiver.node !== message.to || !receiver.connected || this.strikes('drop')) continue;
      receiver.later(this.latencyMs(), () => receiver.receive(decoded));
      if (this.strikes('repeat')) receiver.later(this.random.integer(0, 500), () => receiver.receive(decoded));
    }
  }
}
