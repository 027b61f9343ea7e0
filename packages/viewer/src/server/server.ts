import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { InputError } from '@cellflow/scenario';
import type { Express } from 'express';
import type { StandalonePage } from '../standalone/standalone-page.ts';
import { isLoopback, requireSameSite, requireToken } from './access-control.ts';
import { addRoutes, type RunView } from './routes.ts';

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8080;

/** A connection that is idle for this long is closed, which frees a response that the client has stopped reading. */
const IDLE_TIMEOUT_MS = 60_000;
const MAX_CONNECTIONS = 256;
/** Enough to name every cell of the largest live grid. */
const MAX_BODY_BYTES = 2_000_000;

export interface ServerSettings {
  readonly host: string;
  /** If omitted, the server uses port 8080, or any free port if that one is taken. */
  readonly port?: number;
  /** Host names that the server accepts in addition to `localhost` and IP addresses. */
  readonly allowedHosts?: readonly string[];
  /**
   * If given, every command requires it. If omitted, a server that is exposed beyond loopback generates one.
   */
  readonly token?: string;
  /** The token that an earlier server generated, to use in place of a new one. */
  readonly earlierToken?: string;
}

/** What the program that embeds the server must supply. */
export interface ServerContent {
  readonly view: RunView;
  /** The folder that holds the bundled page. */
  readonly pageFolder: string;
  /** Adds the program's own routes. They get the same host and origin checks as the viewer's. */
  readonly addOwnRoutes?: (app: Express) => void;
}

export interface Listening {
  /** Includes the token, if there is one. */
  readonly url: string;
  readonly port: number;
  readonly token: string | null;
}

async function listen(server: Server, host: string, port: number | undefined): Promise<AddressInfo> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' && port === undefined) return listen(server, host, 0);
    throw new InputError(
      code === 'EADDRINUSE'
        ? `Port ${port ?? DEFAULT_PORT} is taken. Choose another with --port, or 0 for any that is free.`
        : `The viewer cannot listen on ${host}: ${message}. Check --host and --port.`,
    );
  }
}

/** `content` is a run to show, or a page that is one file and needs no other route. */
export async function serve(
  content: ServerContent | StandalonePage,
  { host, port: requestedPort, allowedHosts = [], token: givenToken, earlierToken }: ServerSettings,
  warn: (text: string) => void,
): Promise<Listening & { readonly close: () => Promise<void> }> {
  // Imported lazily, so that commands that serve no page start faster.
  const { default: express } = await import('express');
  const server = createServer().setTimeout(IDLE_TIMEOUT_MS);
  server.maxConnections = MAX_CONNECTIONS;
  const { address, port } = await listen(server, host, requestedPort);

  // An allowed host name implies a proxy, which makes even a loopback server reachable from other machines.
  const exposed = !isLoopback(address) || allowedHosts.length > 0;
  const generatedToken = exposed ? (earlierToken ?? randomBytes(18).toString('base64url')) : null;
  const token = 'html' in content ? null : (givenToken ?? generatedToken);
  const app = express().disable('x-powered-by').disable('etag');
  app.use(requireSameSite([host, ...allowedHosts, ...(exposed ? [hostname()] : [])], exposed));
  if ('html' in content) {
    const policy = `${content.contentSecurityPolicy}; frame-ancestors 'none'`;
    app.get('/', (_, response) => void response.set('Content-Security-Policy', policy).send(content.html));
  } else {
    app.use(express.static(content.pageFolder));
    content.addOwnRoutes?.(app);
    const middleware = { authorize: requireToken(token), parseJson: express.json({ limit: MAX_BODY_BYTES }) };
    addRoutes(app, content.view, middleware, warn);
  }
  server.on('request', app);

  const urlHost = address === '0.0.0.0' || address === '::' ? DEFAULT_HOST : isIPv6(host) ? `[${host}]` : host;
  // Browsers never send the URL fragment to a server, so the token stays out of access logs.
  const url = `http://${urlHost}:${port}/${token === null ? '' : `#token=${encodeURIComponent(token)}`}`;
  const close = async (): Promise<void> => {
    server.close().closeAllConnections();
    await once(server, 'close');
  };
  return { url, port, token, close };
}
