import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { InputError } from '@cellflow/scenario';
import type { Express } from 'express';
import { isLoopback, sameSiteOnly, tokenHoldersOnly } from './access-control.ts';
import { addRoutes, type RunView } from './routes.ts';

export const DEFAULT_HOST = '127.0.0.1';
export const USUAL_PORT = 8080;

/** A page that stops reading is cut off after this long, and its answer is freed. */
const STALLED_AFTER_MS = 60_000;
const MAX_CONNECTIONS = 256;

export interface ServerSettings {
  readonly host: string;
  /** Without one, the usual port, or a free one if that is taken. */
  readonly port?: number;
  /** Names by which the page may be reached, beside `localhost` and addresses. */
  readonly allowedHosts?: readonly string[];
  /** Asked for on loopback too, if it is given. Beyond loopback, one is made up if it is not. */
  readonly token?: string;
}

/** What the server takes from the program that runs it. */
export interface ServerContent {
  readonly view: RunView;
  /** The built page. */
  readonly pageFolder: string;
  /** Adds routes of the program's own, behind the same check of the request's host. */
  readonly addOwnRoutes?: (app: Express) => void;
}

export interface Listening {
  /** With the token, if there is one. */
  readonly url: string;
  readonly port: number;
  readonly token: string | null;
}

async function listen(server: Server, host: string, port: number | undefined): Promise<AddressInfo> {
  try {
    await once(server.listen(port ?? USUAL_PORT, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' && port === undefined) return listen(server, host, 0);
    throw new InputError(
      code === 'EADDRINUSE'
        ? `Port ${port ?? USUAL_PORT} is taken. Choose another with --port, or 0 for any that is free.`
        : `The viewer cannot listen on ${host}: ${message}. Check --host and --port.`,
    );
  }
}

export async function serve(
  { view, pageFolder, addOwnRoutes }: ServerContent,
  { host, port: wantedPort, allowedHosts = [], token: givenToken }: ServerSettings,
  warn: (text: string) => void,
): Promise<Listening & { readonly close: () => Promise<void> }> {
  // Loaded here, so that the commands that serve nothing do not wait for it.
  const { default: express } = await import('express');
  const server = createServer().setTimeout(STALLED_AFTER_MS);
  server.maxConnections = MAX_CONNECTIONS;
  const { address, port } = await listen(server, host, wantedPort);

  // A name is allowed for a proxy in front, and that reaches further than loopback does.
  const exposed = !isLoopback(address) || allowedHosts.length > 0;
  const token = givenToken ?? (exposed ? randomBytes(18).toString('base64url') : null);
  const app = express().disable('x-powered-by').disable('etag');
  app.use(sameSiteOnly([host, ...allowedHosts, ...(exposed ? [hostname()] : [])], exposed));
  app.use(express.static(pageFolder));
  addOwnRoutes?.(app);
  addRoutes(app, view, tokenHoldersOnly(token), warn);
  server.on('request', app);

  const shown = address === '0.0.0.0' || address === '::' ? DEFAULT_HOST : isIPv6(host) ? `[${host}]` : host;
  // A fragment is never sent to a server, so the token stays out of logs.
  const url = `http://${shown}:${port}/${token === null ? '' : `#token=${encodeURIComponent(token)}`}`;
  const close = async (): Promise<void> => {
    server.close().closeAllConnections();
    await once(server, 'close');
  };
  return { url, port, token, close };
}
