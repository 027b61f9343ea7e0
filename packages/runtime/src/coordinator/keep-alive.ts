import { ANY_INCARNATION } from '../wire/probes.ts';
import { isShard, nodeOf } from '../wire/shard-id.ts';
import type { CoordinatorContext } from './context.ts';
import type { Notice } from './events.ts';
import { KEEP_ALIVE_INTERVAL_MS } from './timing.ts';

/** Tells cells that they are still members, when no tick does. Otherwise they would keep asking to join. */
export class KeepAlive {
  readonly #context: CoordinatorContext;
  /** When a round last started, or the lone cells were last told. */
  #cellsHeardAtMs = -Infinity;
  #shardsHeardAtMs = -Infinity;

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  /** Most cells of a shard may sleep through any number of rounds, so shards are told even while rounds run. */
  roundStarts(): void {
    this.#cellsHeardAtMs = this.#context.nowMs;
    this.#send(this.#noticesForShards());
  }

  betweenRounds(): void {
    this.#send([...this.#noticesForLoneCells(), ...this.#noticesForShards()]);
  }

  #noticesForLoneCells(): Notice[] {
    const { nowMs, journalState } = this.#context;
    if (nowMs - this.#cellsHeardAtMs < KEEP_ALIVE_INTERVAL_MS) return [];
    this.#cellsHeardAtMs = nowMs;
    const notices: Notice[] = [];
    for (const [cell, { incarnation }] of journalState.members)
      if (!isShard(nodeOf(cell, incarnation))) notices.push({ node: cell, incarnation });
    return notices;
  }

  #noticesForShards(): Notice[] {
    const { nowMs, journalState } = this.#context;
    if (nowMs - this.#shardsHeardAtMs < KEEP_ALIVE_INTERVAL_MS) return [];
    this.#shardsHeardAtMs = nowMs;
    return Array.from(journalState.members.shards, ([node, cells]) => ({
      node,
      incarnation: ANY_INCARNATION,
      members: cells.length,
    }));
  }

  #send(notices: readonly Notice[]): void {
    const { effects, journalState } = this.#context;
    if (notices.length > 0) effects.push({ type: 'keepAlive', round: journalState.gridState.round + 1, notices });
  }
}
