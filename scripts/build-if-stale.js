// In a checkout, the command and the tests call this first, so that an edit takes effect without a manual build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/** Holds the hash of the sources that dist/ was built from. */
export const BUILT_FROM = join(root, 'dist', 'built-from');

/** Hashes contents, since copying a checkout or switching branches changes modification times. */
export function hashSources() {
  const filesIn = (folder, options) =>
    existsSync(join(root, folder)) ? readdirSync(join(root, folder), options).map((name) => join(folder, name)) : [];
  const paths = [
    'package-lock.json',
    'tsconfig.json',
    ...filesIn('scripts').filter((path) => path.endsWith('.js')),
    ...filesIn('packages').flatMap((folder) => filesIn(join(folder, 'src'), { recursive: true })),
  ];
  const hash = createHash('sha256');
  for (const path of paths.sort()) {
    // An editor's lock file may be a link to nothing.
    if (!statSync(join(root, path), { throwIfNoEntry: false })?.isFile()) continue;
    hash.update(`${path}\0`).update(readFileSync(join(root, path)));
  }
  return hash.digest('hex');
}

/** Throws if the build fails, after the build has printed why. */
export default function buildIfStale() {
  if (existsSync(BUILT_FROM) && readFileSync(BUILT_FROM, 'utf8') === hashSources()) return;
  console.error('The source has changed; building cellflow.');
  // Standard output belongs to the command, and may be JSON.
  const { status } = spawnSync(process.execPath, [join(root, 'scripts', 'build.js')], { stdio: ['ignore', 2, 2] });
  if (status !== 0)
    throw new Error('The build failed. Fix the error above, or run `npm install` if a package is missing.');
}
