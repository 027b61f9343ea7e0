/**
 * The entry point of a cell's process. It runs cell.js with a V8 code cache, so that the many processes of a grid do not
 * each compile the same code. The first one that connects writes the cache.
 */
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type * as CellProgram from './cell.ts';

/** The build wraps the bundle in this function. */
type Bundle = (module: { exports?: typeof CellProgram }, require: NodeJS.Require, bundleUrl: string) => void;

const url = new URL('cell.js', import.meta.url);
const path = fileURLToPath(url);
const cachePath = process.env.CELLFLOW_CODE_CACHE;
/** V8 compares only the length of the source, so the cache begins with the time at which the bundle was built. */
const stamp = Buffer.from(`${statSync(path).mtimeMs}\n`);

function readCache(): Buffer | undefined {
  try {
    const stored = readFileSync(cachePath ?? '');
    return stored.subarray(0, stamp.length).equals(stamp) ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(script: Script, to: string): void {
  try {
    writeFileSync(`${to}.${process.pid}`, Buffer.concat([stamp, script.createCachedData()]), { flag: 'wx' });
    renameSync(`${to}.${process.pid}`, to);
  } catch {
    // As on a full disk. Cells then only start more slowly.
    rmSync(`${to}.${process.pid}`, { force: true });
  }
}

// V8 rejects a code cache that was made under other flags, and that includes Node's cache of its own modules. So the flags
// are not on the command line, and the larger modules are loaded before they are set.
const load = createRequire(url);
for (const name of ['crypto', 'dns', 'tls', 'perf_hooks']) load(`node:${name}`);
for (const flag of process.env.CELLFLOW_V8_FLAGS?.split(' ') ?? []) setFlagsFromString(flag);

const script = new Script(readFileSync(path, 'utf8'), { filename: url.href, cachedData: readCache() });
const bundle: Parameters<Bundle>[0] = {};
(script.runInThisContext() as Bundle)(bundle, load, url.href);
bundle.exports?.runCell(() => {
  if (cachePath && script.cachedDataRejected !== false) writeCache(script, cachePath);
});
