/**
 * Which version of the server has written a run's journal. An older server may misread the store and then overwrite it,
 * so this must be known without starting one.
 */
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Requirement } from './server-choice.ts';
import { compareVersions, VERSION } from './server-version.ts';
import { textOf, writeIfChanged } from './store-files.ts';

/** The server that was bundled, and preferred, when run folders had no record of the version. */
const ASSUMED_VERSION = '2.14.0';
const LOGGED_VERSION = new RegExp(`\\[INF\\] +Version: +(${VERSION.source})`, 'g');

export const storeOf = (folder: string): string => join(folder, 'journal');
export const serverLogOf = (folder: string): string => join(folder, 'nats.log');
/** It is inside the store, so that a copy of the store has it too. */
const recordOf = (folder: string): string => join(storeOf(folder), 'server-version');

/** The names of the files that hold the streams' messages and indexes. */
function messageFilesIn(folder: string): string[] {
  try {
    return readdirSync(join(storeOf(folder), 'jetstream'), { recursive: true, encoding: 'utf8' })
      .filter((path) => basename(dirname(path)) === 'msgs')
      .map((path) => basename(path));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}

/** What a server must be to open the folder's journal. Null if any will do. */
export function storeRequirement(folder: string): Requirement | null {
  const files = messageFilesIn(folder);
  if (files.length === 0) return null;
  // The log counts even where there is a record, since a release that keeps none may have resumed the run.
  const logged = Array.from(textOf(serverLogOf(folder)).matchAll(LOGGED_VERSION), ([, version]) => version);
  const latest = [VERSION.exec(textOf(recordOf(folder)))?.[0], ...logged]
    .filter((version) => version !== undefined)
    .sort(compareVersions)
    .at(-1);
  // Server 2.9 keeps an .idx file for each block. Later ones keep one index.db, which a kill may leave unwritten.
  const hasLaterIndex = files.includes('index.db');
  if (latest !== undefined && !(hasLaterIndex && compareVersions(latest, '2.10') < 0)) {
    return {
      version: latest,
      reason: `The journal in ${folder} was written by nats-server ${latest}, and an older one could damage it.`,
      alternative: 'read the run with `check` or `view`, which need no server',
    };
  }
  if (!hasLaterIndex && files.some((name) => name.endsWith('.idx'))) return null;
  return {
    version: ASSUMED_VERSION,
    reason: `${folder} does not say which server wrote its journal, so nats-server ${ASSUMED_VERSION} is assumed, and an older one could damage it.`,
    alternative: `write the version that did, if you know it, in ${recordOf(folder)}`,
  };
}

/** Call it before the server starts, so that no crash leaves a store that is later than its record. */
export function recordStoreVersion(folder: string, version: string): void {
  writeIfChanged(recordOf(folder), `${version}\n`);
}
