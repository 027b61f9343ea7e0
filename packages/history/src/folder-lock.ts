import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The name of a local socket that stands for the folder. On Linux and Windows it is no file, and dies with its owner. */
function socketFor(folder: string): string {
  const name = `cellflow-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), name);
}

async function listen(socket: string): Promise<Server | null> {
  const server = createServer((visitor) => visitor.destroy()).listen(socket);
  try {
    await once(server, 'listening');
    return server.unref();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return null;
    throw error;
  }
}

export async function isLocked(folder: string): Promise<boolean> {
  const visitor = connect(socketFor(folder));
  const answered = await once(visitor, 'connect').then(
    () => true,
    () => false,
  );
  visitor.destroy();
  return answered;
}

/**
 * Takes a folder for this process, and returns the way to give it back; or null if another has it. The lock is a
 * listening socket, so `kill -9` frees it at once, which a lock file with an age or a process id cannot promise.
 */
export async function lockFolder(folder: string): Promise<(() => void) | null> {
  const socket = socketFor(folder);
  let server = await listen(socket);
  if (!server && socket.startsWith('/') && !(await isLocked(folder))) {
    rmSync(socket, { force: true });
    server = await listen(socket);
  }
  return server && ((): void => void server.close());
}
