import type { CellId } from '@cellflow/geometry';
import type { NodeId } from '../wire/messages.ts';
import { ANY_INCARNATION } from '../wire/probes.ts';
import { isShard } from '../wire/shard-id.ts';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { FailureDetector } from './failure-detection/failure-detector.ts';

/** Cells are probed this many at a time, in order of id. One answer from a shard can then spare its other cells' probes. */
const MAX_NEW_PROBES = 256;

/**
 * Probes cells for new processes, so that one that is already running joins in this round without waiting for its
 * `hello`. A shard answers at its id and at its first cell, after it has sent `hello` for all its cells.
 */
export class CellDiscovery {
  readonly #context: CoordinatorContext;
  readonly #detector: FailureDetector;
  readonly #waitForAll: boolean;
  /** The cells that have yet to be probed, highest first. */
  readonly #unprobed: CellId[];
  /** The processes that had no subscriber. Another may have taken over the cells of such a shard. */
  readonly #absent = new Set<NodeId>();
  /** The processes that have neither answered nor been found dead. */
  #unresolved: NodeId[];

  /**
   * With `waitForAll`, probing continues until every cell has answered or been found dead. That is needed only in the
   * rounds where a live run must match its simulation. Otherwise each is probed once, and a late cell joins by `hello`.
   */
  constructor(context: CoordinatorContext, cells: readonly CellId[], waitForAll: boolean) {
    this.#context = context;
    this.#detector = new FailureDetector(context.timing.suspectAfterMs);
    this.#waitForAll = waitForAll;
    this.#unprobed = cells.toReversed();
    // Any of them may hold a cell that has halted itself, and is due to recover.
    this.#unresolved = [...context.journalState.members.shards.keys()];
    if (this.#unresolved.length === 0) this.#takeUnprobed();
    if (!this.isFinished) this.#sendProbes();
  }

  /** It is so at once if every cell's shard has already asked to join. */
  get isFinished(): boolean {
    return this.#unresolved.length === 0;
  }

  /** A large shard's answer may be late because it waits behind the `hello`s, which show that the shard is alive. */
  helloReceived(node: NodeId): void {
    if (isShard(node)) this.#detector.heardFrom(node);
  }

  /** Returns true when probing has finished. */
  handle(event: CoordinatorEvent): boolean {
    const context = this.#context;
    const { gracePeriod, pendingMembership, nowMs } = context;
    if (event.type === 'reconnected') this.#detector.resetMissedProbes();
    if (event.type === 'timer' || event.type === 'reconnected') this.#sendProbes();
    const results = context.currentProbeResults(event);
    if (!results) return false;

    const dead = new Set(
      this.#detector.findDead(results, context, (node, forMs) => context.isAbsentTooLong(node, forMs)),
    );
    this.#unresolved = [];
    for (const { node, answer } of results) {
      if (typeof answer === 'string') {
        if (answer === 'absent') this.#absent.add(node);
        if (this.#waitForAll && !dead.has(node) && !this.#isInKnownShard(node)) this.#unresolved.push(node);
        continue;
      }
      gracePeriod.processSeen(node, nowMs);
      const [incarnation = null] = answer.incarnations;
      if (incarnation !== null) pendingMembership.requestJoin(node, incarnation, nowMs);
    }
    if (this.#takeUnprobed()) this.#sendProbes();
    else if (this.isFinished) return true;
    else context.setTimer(context.timing.probeAfterMs);
    return false;
  }

  #isInKnownShard(cell: CellId): boolean {
    const shard = this.#context.pendingMembership.shardOf(cell);
    return shard !== null && !this.#absent.has(shard);
  }

  /** Adds the next cells to the unresolved processes. Returns false if there were none. */
  #takeUnprobed(): boolean {
    let taken = 0;
    while (taken < MAX_NEW_PROBES) {
      const cell = this.#unprobed.pop();
      if (cell === undefined) break;
      if (this.#isInKnownShard(cell)) continue;
      this.#unresolved.push(cell);
      taken++;
    }
    return taken > 0;
  }

  #sendProbes(): void {
    this.#context.sendProbes(
      this.#unresolved.map((node) => ({ node, incarnation: ANY_INCARNATION })),
      this.#detector.timeoutMs,
    );
  }
}
