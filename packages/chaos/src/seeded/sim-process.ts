import type { Decoded, NodeId } from '@cellflow/runtime';
import type { SimEnvironment } from './sim-environment.ts';

/** A simulated process, which can be paused, partitioned or killed. */
export abstract class SimProcess {
  /** Where its messages are sent. */
  readonly node: NodeId;
  /** What it runs: the coordinator, or the cells that begin with this one. A restarted process has the same role. */
  readonly role: NodeId;
  protected readonly env: SimEnvironment;
  /** Until this time the process handles no events, as after SIGSTOP. */
  pausedUntilMs = 0;
  /** Until this time all messages to and from the process are lost. */
  partitionedUntilMs = 0;

  constructor(env: SimEnvironment, node: NodeId, role = node) {
    this.env = env;
    this.node = node;
    this.role = role;
    env.processes.add(this);
  }

  get alive(): boolean {
    return this.env.processes.has(this);
  }

  get connected(): boolean {
    return this.env.eventQueue.nowMs >= Math.max(this.partitionedUntilMs, this.env.serverDownUntilMs);
  }

  abstract receive(decoded: Decoded): void;
  abstract reconnected(): void;

  /** Runs the action after the delay. A pause postpones the action, and the death of the process cancels it. */
  schedule(delayMs: number, action: () => void): void {
    const { eventQueue } = this.env;
    eventQueue.after(delayMs, () => {
      if (!this.alive) return;
      if (eventQueue.nowMs < this.pausedUntilMs) this.schedule(this.pausedUntilMs - eventQueue.nowMs, action);
      else action();
    });
  }

  die(): void {
    if (this.env.processes.delete(this)) this.env.onDeath(this);
  }

  /** Must be called before each effect, so that a crash can happen between any two. */
  protected maybeCrash(): void {
    if (this.env.random.chance(this.env.faultRates.crash)) {
      this.env.countFault('crash');
      this.die();
    }
  }
}
