/** The files that exist in a run folder only while its grid is running. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isLocked, writeAtomically } from '@cellflow/history';
import type { Connection } from '@cellflow/runtime';
import { isDiskFull } from './full-disk.ts';

const PROCESSES = 'processes.json';
const CONNECTION = 'connection.json';
const CODE_CACHE = 'code.cache';

/** It holds code, so one that came with a folder must never be used. `removeLiveFiles` sees to that. */
export const codeCacheIn = (folder: string): string => join(folder, CODE_CACHE);

/** On a full disk the list is removed, since an outdated one could name another program's process. */
export function writeProcesses(folder: string, pids: Readonly<Record<string, number | undefined>>): void {
  try {
    writeAtomically(join(folder, PROCESSES), `${JSON.stringify(pids, null, 2)}\n`);
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    rmSync(join(folder, PROCESSES), { force: true });
  }
}

/** The file contains the NATS credential, so only its owner may read it. */
export function writeConnection(folder: string, connection: Connection): void {
  writeAtomically(join(folder, CONNECTION), `${JSON.stringify(connection)}\n`, 0o600);
}

/**
 * Returns null unless a grid is running on the folder. The lock decides, since a killed launcher leaves the file
 * behind.
 */
export async function readConnection(folder: string): Promise<Connection | null> {
  try {
    return (await isLocked(folder)) ? (JSON.parse(readFileSync(join(folder, CONNECTION), 'utf8')) as Connection) : null;
  } catch {
    return null;
  }
}

export function removeLiveFiles(folder: string): void {
  for (const name of [PROCESSES, CONNECTION, CODE_CACHE]) rmSync(join(folder, name), { force: true });
}
