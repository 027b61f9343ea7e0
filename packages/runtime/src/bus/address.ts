import { readFileSync } from 'node:fs';
import { InputError } from '@cellflow/scenario';

/** How to reach a NATS server or cluster. It holds secrets: only `servers` may be shown. */
export interface BusAddress {
  readonly servers: readonly string[];
  readonly token?: string;
  readonly user?: string;
  readonly password?: string;
  /** A `.creds` file, for a server in operator mode. */
  readonly credsFile?: string;
  readonly tls?: { readonly caFile?: string; readonly certFile?: string; readonly keyFile?: string };
}

/** How to reach a running grid. */
export interface Connection {
  readonly address: BusAddress;
  readonly grid: string;
}

type Environment = Readonly<Record<string, string | undefined>>;

function parseUrl(text: string): { url: URL; user: string; password: string } {
  try {
    const url = new URL(text.includes('://') ? text : `nats://${text}`);
    if (['nats:', 'tls:'].includes(url.protocol) && url.hostname !== '') {
      return { url, user: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
    }
  } catch {
    // Reported below. The text is not repeated there, since it may hold a password.
  }
  throw new InputError('--nats takes a URL like nats://host:4222 or tls://host:4222, or several with commas between.');
}

function readToken(file: string | undefined): string | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw new InputError(`CELLFLOW_NATS_TOKEN_FILE names a file that cannot be read: ${(error as Error).message}`);
  }
}

/** Reads `--nats`. A credential may be in the URL, but other users of the host can see it there: prefer the variables. */
export function parseAddress(urls: string, environment: Environment): BusAddress {
  const parsed = urls.split(',').map((text) => parseUrl(text.trim()));
  const variable = (name: string): string | undefined => environment[`CELLFLOW_NATS_${name}`] || undefined;
  const inUrl = parsed.find(({ user }) => user !== '');
  const files = { caFile: variable('CA'), certFile: variable('CERT'), keyFile: variable('KEY') };
  const secure = parsed.some(({ url }) => url.protocol === 'tls:') || Object.values(files).some(Boolean);
  return {
    servers: parsed.map(({ url }) => `${url.hostname}:${url.port || '4222'}`),
    token: inUrl?.password === '' ? inUrl.user : (variable('TOKEN') ?? readToken(variable('TOKEN_FILE'))),
    user: inUrl?.password ? inUrl.user : variable('USER'),
    password: inUrl?.password || variable('PASSWORD'),
    credsFile: variable('CREDS'),
    tls: secure ? files : undefined,
  };
}
