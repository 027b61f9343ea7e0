/**
 * A shard is a process that runs several cells. It has a random id, at which all messages for its cells arrive. The id is
 * part of each cell's incarnation, so the journal's list of members also says where to reach them.
 */
import type { CellId } from '@cellflow/geometry';
import type { NodeId } from './messages.ts';

/** A cell in a shard may simulate this many crashes before it uses an incarnation again. */
const INCARNATIONS_PER_SHARD = 4096;
/** The incarnation of a cell with a process of its own is less than this. */
export const FIRST_SHARD_INCARNATION = 2 ** 48;
/** No cell has an id this high. */
export const FIRST_SHARD_ID = FIRST_SHARD_INCARNATION / INCARNATIONS_PER_SHARD;
export const LAST_SHARD_ID = Math.floor(Number.MAX_SAFE_INTEGER / INCARNATIONS_PER_SHARD);

export const isShard = (node: NodeId): boolean => node >= FIRST_SHARD_ID;

/** The incarnation of a cell in this shard that has started `earlierStarts` times before. */
export function incarnationIn(shard: NodeId, earlierStarts: number): number {
  return shard * INCARNATIONS_PER_SHARD + (earlierStarts % INCARNATIONS_PER_SHARD);
}

/** Where this incarnation of the cell is reached: at its shard, or else at its own id. */
export function nodeOf(cell: CellId, incarnation: number): NodeId {
  return incarnation < FIRST_SHARD_INCARNATION ? cell : Math.floor(incarnation / INCARNATIONS_PER_SHARD);
}
