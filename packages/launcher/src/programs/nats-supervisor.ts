/**
 * The parent process of the private NATS server. The server cannot detect that the launcher has died. This process can,
 * through its IPC channel, and then stops the server.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { lockFolder } from '@cellflow/history';
import { writeIfChanged } from '../store-files.ts';
import { runAsChild } from './run-as-child.ts';

export interface SupervisorSettings {
  readonly binary: string;
  /** An existing folder. */
  readonly store: string;
  readonly logFile: string;
  readonly token: string;
  /** Null to use any free port. */
  readonly port: number | null;
  /** Sync to disk on every append. */
  readonly sync: boolean;
}

export interface ServerDetails {
  readonly pid: number;
  readonly port: number;
}

const KILL_AFTER_MS = 3000;
const LOCK_RETRY_DELAY_MS = 50;

let server: ChildProcess | undefined;

function stopServer(): void {
  if (!server) process.exit(0);
  // On Windows this is a kill, which the journal survives.
  server.kill('SIGTERM');
  setTimeout(() => server?.kill('SIGKILL'), KILL_AFTER_MS);
}

function writeConfiguration({ store, sync }: SupervisorSettings): string {
  const file = join(store, 'server.conf');
  // The default authorization timeout of 2 s is too short when many cells start at once on few cores.
  const lines = ['authorization { token: $CELLFLOW_NATS_TOKEN, timeout: 60 }'];
  if (sync) lines.push('jetstream { sync_interval: always }');
  writeIfChanged(file, `${lines.join('\n')}\n`);
  return file;
}

function appendToLog(file: string, line: string): void {
  try {
    appendFileSync(file, `${line}\n`);
  } catch {
    // The server must outlive its log, for example on a full disk.
  }
}

runAsChild(async (settings: SupervisorSettings, ready: (details: ServerDetails) => void) => {
  const { binary, store, logFile, token, port } = settings;
  // If an earlier launcher was just killed, its server may still be closing this store.
  while (!(await lockFolder(store))) await sleep(LOCK_RETRY_DELAY_MS);

  const flags = ['-c', writeConfiguration(settings), '-js', '-sd', store, '-a', '127.0.0.1', '-p', String(port ?? -1)];
  const child = spawn(binary, flags, {
    // On Windows, Node adds the variables that every program needs, such as SystemRoot.
    env: { CELLFLOW_NATS_TOKEN: token },
    stdio: ['ignore', 'ignore', 'pipe'],
    // This process has no console, so Windows would open a window for the server.
    windowsHide: true,
  });
  server = child;
  const seen = { port: 0, ready: false, lastLine: 'it gave no reason' };
  createInterface(child.stderr).on('line', (line) => {
    appendToLog(logFile, line);
    if (line.trim() !== '') seen.lastLine = line;
    seen.port = Number(/Listening for client connections on .*:(\d+)$/.exec(line)?.[1] ?? seen.port);
    if (!line.endsWith('Server is ready') || !child.pid) return;
    seen.ready = true;
    ready({ pid: child.pid, port: seen.port });
  });
  await once(child, 'close');
  if (!seen.ready && !child.killed)
    throw new Error(`${seen.lastLine}\nSee ${logFile}. To use another server, set CELLFLOW_NATS_BINARY to its path.`);
}, stopServer);
process.on('SIGTERM', stopServer);
// If this process crashes, nothing else would stop a server that is still starting.
process.on('exit', () => server?.kill('SIGKILL'));
