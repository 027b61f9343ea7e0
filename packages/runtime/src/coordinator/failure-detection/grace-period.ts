import type { NodeId } from '../../wire/messages.ts';

/**
 * After an outage of the server, or a restart of the coordinator, a live process may have no subscription because it is
 * still reconnecting. Its absence is not evidence of death until it has been seen again or the grace period has ended.
 */
export class GracePeriod {
  #endsAtMs = 0;
  /** The processes that have been seen since the grace period started. */
  readonly #reconnected = new Set<NodeId>();
  /** The processes that were still in their grace period when the latest probe batch was sent. */
  #inGraceWhenProbed = new Set<NodeId>();

  /** Starts a grace period for every process. It never shortens one that is already running. */
  start(nowMs: number, durationMs: number): void {
    this.#endsAtMs = Math.max(this.#endsAtMs, nowMs + durationMs);
    this.#reconnected.clear();
  }

  /** Ends the grace period for one process, because a message or a probe answer has arrived from it. */
  processSeen(node: NodeId, nowMs: number): void {
    if (nowMs < this.#endsAtMs) this.#reconnected.add(node);
  }

  /** Must be called for each probe batch. Its results may arrive much later, but describe the time when it was sent. */
  probesSent(nodes: readonly NodeId[], nowMs: number): void {
    this.#inGraceWhenProbed = new Set(nodes.filter((node) => this.#inGrace(node, nowMs)));
  }

  /** Whether the process is past its grace period, and already was when the latest probe batch was sent. */
  isOverFor(node: NodeId, nowMs: number): boolean {
    return !this.#inGraceWhenProbed.has(node) && !this.#inGrace(node, nowMs);
  }

  #inGrace(node: NodeId, nowMs: number): boolean {
    return nowMs < this.#endsAtMs && !this.#reconnected.has(node);
  }
}
