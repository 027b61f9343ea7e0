import { readFileSync } from 'node:fs';
import { InputError } from '@cellflow/scenario';

/** How to reach a NATS server or cluster. It contains credentials, so only `servers` may be logged or printed. */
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
    // Falls through to the error below, which omits the URL because it may contain a password.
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

/**
 * Parses the value of `--nats`, together with the `CELLFLOW_NATS_*` environment variables. A credential may be given in
 * the URL, but the variables are safer, because other users of the host can see a command line.
 */
export function parseAddress(urls: string, environment: Environment): BusAddress {
  const parsed = urls.split(',').map((text) => parseUrl(text.trim()));
  const variable = (name: string): string | undefined => environment[`CELLFLOW_NATS_${name}`] || undefined;
  const urlCredential = parsed.find(({ user }) => user !== '');
  const files = { caFile: variable('CA'), certFile: variable('CERT'), keyFile: variable('KEY') };
  const secure = parsed.some(({ url }) => url.protocol === 'tls:') || Object.values(files).some(Boolean);
  return {
    servers: parsed.map(({ url }) => `${url.hostname}:${url.port || '4222'}`),
    token:
      urlCredential?.password === '' ? urlCredential.user : (variable('TOKEN') ?? readToken(variable('TOKEN_FILE'))),
    user: urlCredential?.password ? urlCredential.user : variable('USER'),
    password: urlCredential?.password || variable('PASSWORD'),
    credsFile: variable('CREDS'),
    tls: secure ? files : undefined,
  };
}
