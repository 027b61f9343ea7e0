/** Gets a run with a private server going again after its disk has been full. */
import { statfsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type BusAddress, connectBus } from '@cellflow/runtime';

const CHECK_INTERVAL_MS = 1000;
/** A server that has only just come back needs this long before a retry of the coordinator reaches it. */
const MIN_FAILING_CHECKS = 4;
/** With less than this, a restarted server would fill the disk again at once. */
const MIN_FREE_BYTES = 1 << 20;

export function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '');
}

export interface StorageWatch {
  readonly folder: string;
  readonly address: BusAddress;
  /** Whether the server fails to store what the coordinator sends. */
  readonly isFailing: () => boolean;
  readonly restart: () => Promise<void>;
  readonly signal: AbortSignal;
}

function freeBytesAt(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize;
  } catch {
    return 0;
  }
}

/** A new connection is the only test, because a full disk can block those that use the journal. */
async function acceptsConnections(address: BusAddress): Promise<boolean> {
  const bus = await connectBus(address, { name: 'launcher', wait: false }).catch(() => null);
  await bus?.close();
  return bus !== null;
}

/**
 * A server that has met a full disk stores nothing more until it is restarted, and it sets its limit on storage from
 * the free space at its start. So a server that answers but fails to store is restarted once the disk has room, and
 * again whenever the room has doubled.
 */
export async function restartWhenDiskHasRoom({
  folder,
  address,
  isFailing,
  restart,
  signal,
}: StorageWatch): Promise<void> {
  let neededBytes = MIN_FREE_BYTES;
  let failingChecks = 0;
  while (await sleep(CHECK_INTERVAL_MS, true, { signal }).catch(() => false)) {
    if (!isFailing()) neededBytes = MIN_FREE_BYTES;
    failingChecks = isFailing() && (await acceptsConnections(address)) ? failingChecks + 1 : 0;
    const freeBytes = freeBytesAt(folder);
    if (failingChecks < MIN_FAILING_CHECKS || freeBytes < neededBytes || !isFailing() || signal.aborted) continue;
    neededBytes = 2 * freeBytes;
    failingChecks = 0;
    await restart();
  }
}
