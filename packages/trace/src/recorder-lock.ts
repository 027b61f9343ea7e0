/**
 * Detects whether a run folder's recorder is running, has stopped cleanly, or was killed.
 *
 * A recorder holds the folder lock on `RUN/messages`, which the operating system releases when the process dies. It also
 * creates `recorder.pid` there, and removes it on a clean stop. So the file without the lock means that it was killed.
 */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isLocked, lockFolder } from '@cellflow/history';
import { InputError } from '@cellflow/scenario';
import { messagesFolder } from './segment.ts';

export type RecorderState = 'running' | 'stopped' | 'killed';

export interface RecorderLock {
  readonly previousWasKilled: boolean;
  /** Marks a clean stop, and releases the lock. */
  readonly release: () => void;
  /** Releases the lock after a failed start. An earlier kill stays marked, for the next recorder to write its gap. */
  readonly abandon: () => void;
}

const pidFileOf = (run: string): string => join(messagesFolder(run), 'recorder.pid');

/** A folder that has never had a recorder counts as `stopped`. */
export async function recorderState(run: string): Promise<RecorderState> {
  if (!existsSync(pidFileOf(run))) return 'stopped';
  if (await isLocked(messagesFolder(run))) return 'running';
  // Look again, because the recorder may have stopped cleanly between the two checks above.
  return existsSync(pidFileOf(run)) ? 'killed' : 'stopped';
}

/** Makes this process the run's only recorder, or throws if there is another. `RUN/messages` must exist. */
export async function acquireRecorderLock(run: string): Promise<RecorderLock> {
  const pidFile = pidFileOf(run);
  const unlock = await lockFolder(messagesFolder(run));
  const pidFileExists = existsSync(pidFile);
  if (!unlock) {
    const holder = pidFileExists ? `Process ${Number(readFileSync(pidFile, 'utf8'))}` : 'Another process';
    throw new InputError(`${holder} is already recording into ${run}. Stop it, or choose another folder.`);
  }
  try {
    writeFileSync(pidFile, `${process.pid}\n`);
  } catch (error) {
    unlock();
    throw error;
  }
  const release = (): void => {
    // In the other order, a reader could find the file without the lock, and report a kill.
    rmSync(pidFile, { force: true });
    unlock();
  };
  return { previousWasKilled: pidFileExists, release, abandon: pidFileExists ? unlock : release };
}
