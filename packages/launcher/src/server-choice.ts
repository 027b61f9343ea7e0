/** Decides which NATS server program to run. */
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '@cellflow/scenario';
import { compareVersions, probeVersion } from './server-version.ts';

/** The paths at which a server may be, in order of preference. They need not exist. */
export interface ServerPlaces {
  /** The value of CELLFLOW_NATS_BINARY. If it is set, no other server is considered. */
  readonly named?: string | undefined;
  readonly installed: readonly string[];
  readonly bundled: readonly string[];
}

/** A lower bound on the server's version. */
export interface Requirement {
  readonly version: string;
  /** A sentence that names the version, and says what needs it. */
  readonly reason: string;
  /** What the user can do other than get a later server, as a clause. */
  readonly alternative: string;
}

export interface ChosenServer {
  readonly path: string;
  readonly version: string;
  /** For the user: the version, the path, where it comes from, and why any preferred server was not used. */
  readonly description: string;
}

const ANY_RUN: Requirement = {
  version: '2.9',
  reason: 'cellflow needs nats-server 2.9 or later.',
  alternative: 'name a running server with --nats URL',
};

export const SYNC_REQUIREMENT: Requirement = {
  version: '2.10',
  reason: '--sync needs nats-server 2.10 or later.',
  alternative: 'leave out --sync',
};

/** The file's path with links resolved, or null unless it is an executable file. */
function programAt(path: string): string | null {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile() ? realpathSync(path) : null;
  } catch {
    return null;
  }
}

/** Each program once, with the bundled ones last. npm may put a link to a bundled one on the PATH. */
function candidatesIn({ installed, bundled }: ServerPlaces): string[] {
  const isFirst = (path: string, index: number, paths: readonly string[]): boolean =>
    paths.findIndex((other) => programAt(other) === programAt(path)) === index;
  const own = installed.filter((path) => !isAmong(bundled, path));
  return [...own, ...bundled].filter((path) => programAt(path) !== null).filter(isFirst);
}

function isAmong(paths: readonly string[], path: string): boolean {
  return paths.some((other) => programAt(other) === programAt(path));
}

/** The first server that runs and meets every requirement. Throws an `InputError` if there is none. */
export function chooseServer(places: ServerPlaces, requirements: readonly Requirement[] = []): ChosenServer {
  const { named, bundled } = places;
  if (named && programAt(named) === null) {
    throw new InputError(
      `CELLFLOW_NATS_BINARY is ${JSON.stringify(named)}, which is no program file. Give the path of nats-server, or unset it.`,
    );
  }
  const strictest = requirements.reduce((a, b) => (compareVersions(b.version, a.version) > 0 ? b : a), ANY_RUN);
  const { reason, alternative } = strictest;
  const rejections: string[] = [];
  let anyTooOld = false;
  for (const path of named ? [resolve(named)] : candidatesIn(places)) {
    const probe = probeVersion(path);
    if ('problem' in probe) rejections.push(`${path} ${probe.problem}.`);
    else if (compareVersions(probe.version, strictest.version) < 0) {
      rejections.push(`${path} is version ${probe.version}.`);
      anyTooOld = true;
    } else {
      const origin = isAmong(bundled, path) ? 'bundled' : 'installed on this machine';
      const used = `nats-server ${probe.version} at ${path} (${origin}${named ? ', named by CELLFLOW_NATS_BINARY' : ''})`;
      const why = [...(anyTooOld ? [reason] : []), ...rejections];
      return {
        path,
        version: probe.version,
        description: [used, ...(why.length > 0 ? [why.join(' ')] : [])].join('. '),
      };
    }
  }

  const found = rejections.join(' ') || 'None is installed, and none is bundled for this platform.';
  throw new InputError(
    named
      ? `The server that CELLFLOW_NATS_BINARY names cannot be used. ${reason} ${found} ` +
          `Set the variable to a suitable server, unset it to let cellflow choose, or ${alternative}.`
      : `No suitable NATS server was found. ${reason} ${found} ` +
          'Install one (`brew install nats-server`, `apt install nats-server`, or the latest from ' +
          `https://nats.io/download), or ${alternative}.`,
  );
}
