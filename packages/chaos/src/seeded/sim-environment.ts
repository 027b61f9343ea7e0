import type { Random } from '@cellflow/random';
import { type Codec, FIRST_SHARD_ID, type Message, type NodeId } from '@cellflow/runtime';
import { EventQueue } from './event-queue.ts';
import { type FaultRates, NO_FAULTS } from './fault-rates.ts';
import { MemoryJournal } from './memory-journal.ts';
import type { SimProcess } from './sim-process.ts';

/** The simulated bus, clock and journal of one seeded run. */
export class SimEnvironment {
  readonly eventQueue = new EventQueue();
  readonly journal = new MemoryJournal();
  readonly processes = new Set<SimProcess>();
  /** How many times each fault was injected. */
  readonly faults: Record<string, number> = {};
  readonly random: Random;
  faultRates: FaultRates = NO_FAULTS;
  serverDownUntilMs = 0;
  /** Until this time the server refuses every append, as when its storage is full. It still answers reads. */
  refusingUntilMs = 0;
  /** What the simulated processes have seen the protocol do wrong. */
  readonly problems: string[] = [];
  onDeath: (simProcess: SimProcess) => void = () => undefined;
  /** If null, messages are passed without encoding them, which is several times faster. */
  readonly #codec: Codec | null;
  #incarnations = 0;

  constructor(random: Random, codec: Codec | null) {
    this.random = random;
    this.#codec = codec;
  }

  newIncarnation(): number {
    return ++this.#incarnations;
  }

  newShardId(): NodeId {
    return FIRST_SHARD_ID + this.newIncarnation();
  }

  countFault(fault: string): void {
    this.faults[fault] = (this.faults[fault] ?? 0) + 1;
  }

  /** Decides at random whether to inject the fault, and counts it if so. */
  drawFault(fault: keyof FaultRates): boolean {
    const injected = this.faultRates[fault] > 0 && this.random.chance(this.faultRates[fault]);
    if (injected) this.countFault(fault);
    return injected;
  }

  latencyMs(): number {
    return this.drawFault('delay') ? this.random.integer(10, 1500) : this.random.fraction();
  }

  send(sender: SimProcess, message: Message): void {
    if (!sender.connected) return;
    const decoded = this.#codec?.decode(this.#codec.encode(message)) ?? { type: 'message', message };
    for (const receiver of this.processes) {
      if (receiver.node !== message.to || !receiver.connected || this.drawFault('drop')) continue;
      receiver.schedule(this.latencyMs(), () => receiver.receive(decoded));
      if (this.drawFault('repeat')) receiver.schedule(this.random.integer(0, 500), () => receiver.receive(decoded));
    }
  }
}
