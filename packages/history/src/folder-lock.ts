/**
 * An exclusive lock on a folder, held by a live process. The lock is a listening local socket, so the operating system
 * releases it as soon as the process dies, even by `kill -9`. A lock file with a timestamp or a process id cannot
 * guarantee that. The lock is visible only on the same host and, on Linux, in the same network namespace.
 */
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { hashText } from './hash-text.ts';

/** An abstract socket on Linux and a named pipe on Windows, which vanish with their owner. Elsewhere, a socket file. */
function socketAddressFor(folder: string): string {
  // Only the native call gives one spelling on a file system that ignores case.
  const name = `cellflow-${hashText(realpathSync.native(folder)).slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  // Not TMPDIR: it differs between processes, and can make the path longer than the 104 bytes that macOS allows.
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `/tmp/${name}`;
}

/** Returns null if the address is in use. */
async function listen(address: string): Promise<Server | null> {
  const server = createServer((connection) => connection.destroy()).listen(address);
  try {
    await once(server, 'listening');
    return server.unref();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return null;
    throw error;
  }
}

/** Whether any process, including this one, holds the folder's lock. The folder must exist. */
export async function isLocked(folder: string): Promise<boolean> {
  const connection = connect(socketAddressFor(folder));
  const hasListener = await once(connection, 'connect').then(
    () => true,
    // The holder is alive but frozen, and earlier checks have filled its queue of pending connections.
    (error: unknown) => (error as NodeJS.ErrnoException).code === 'EAGAIN',
  );
  connection.destroy();
  return hasListener;
}

/** Locks the folder and returns a function that unlocks it. Returns null if the folder is already locked. */
export async function lockFolder(folder: string): Promise<(() => void) | null> {
  const address = socketAddressFor(folder);
  let server = await listen(address);
  // A socket file outlives a killed owner, and must be removed before its address can be used again.
  if (!server && address.startsWith('/') && !(await isLocked(folder))) {
    rmSync(address, { force: true });
    server = await listen(address);
  }
  return server && ((): void => void server.close());
}
