/**
 * A file that says that a recorder is at work. It holds a process id and is touched every second: the id tells of a
 * kill at once, and the age guards against an id that has been used again.
 */
import { existsSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messagesFolder } from './segment.ts';

const TOUCH_EVERY_MS = 1000;
const STALE_AFTER_MS = 15_000;

const beaconOf = (run: string): string => join(messagesFolder(run), 'recorder.pid');

/** True too after a recorder was killed. */
export function hasBeacon(run: string): boolean {
  return existsSync(beaconOf(run));
}

/** The process that is recording into the run folder, if one is. */
export function recorderOf(run: string): number | null {
  let pid = 0;
  try {
    pid = Number(readFileSync(beaconOf(run), 'utf8'));
    if (!(pid > 0) || Date.now() - statSync(beaconOf(run)).mtimeMs > STALE_AFTER_MS) return null;
    process.kill(pid, 0);
    return pid;
  } catch (error) {
    // Another user's process may not be signalled, but it is there.
    return (error as NodeJS.ErrnoException).code === 'EPERM' && pid > 0 ? pid : null;
  }
}

/** Returns the way to put it out. */
export function lightBeacon(run: string): () => void {
  const path = beaconOf(run);
  writeFileSync(path, `${process.pid}\n`);
  const timer = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // The folder is gone or cannot be written, which the recorder reports at its next write.
    }
  }, TOUCH_EVERY_MS).unref();
  return () => {
    clearInterval(timer);
    rmSync(path, { force: true });
  };
}
