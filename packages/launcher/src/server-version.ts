/** Versions of nats-server, written like `2.10.4`. */
import { spawnSync } from 'node:child_process';

const PROBE_TIMEOUT_MS = 20_000;

/** Matches a version. A suffix such as `-RC.1` is left out. */
export const VERSION = /\d+\.\d+\.\d+/;

/** A missing part counts as 0, so `2.10` equals `2.10.0`. */
export function compareVersions(a: string, b: string): number {
  const difference = (part: number): number => Number(a.split('.')[part] ?? 0) - Number(b.split('.')[part] ?? 0);
  return difference(0) || difference(1) || difference(2);
}

/** Runs the program to ask for its version. Like the server, it gets none of the user's environment. */
export function probeVersion(path: string): { readonly version: string } | { readonly problem: string } {
  const { error, status, signal, stdout } = spawnSync(path, ['--version'], {
    env: {},
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: PROBE_TIMEOUT_MS,
    killSignal: 'SIGKILL',
    windowsHide: true,
  });
  if (error) return { problem: `does not run (${(error as NodeJS.ErrnoException).code ?? error.message})` };
  if (status !== 0) return { problem: `does not run (--version ended with ${signal ?? `code ${String(status)}`})` };
  const version = new RegExp(`^nats-server\\b.*?(${VERSION.source})`, 'm').exec(stdout)?.[1];
  return version === undefined ? { problem: 'does not answer --version as nats-server does' } : { version };
}
