/** Turns a policy's file and its imports into one script, with esbuild. Nothing of the policy is run here. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { InputError, normalizeText, readText } from '@cellflow/scenario';

export interface Bundle {
  readonly hash: string;
  readonly code: string;
  /** Its sources are paths that lead to the files from where the policy was named. */
  readonly sourceMap: string;
}

interface Metafile {
  readonly inputs: Readonly<Record<string, { readonly imports: readonly { path: string; external?: boolean }[] }>>;
}

/**
 * Runs the program in its first argument. Optimizing esbuild's WebAssembly would take several times as long as the
 * compilation. The flags are set here because Node refuses to start with one that it does not know.
 */
const LAUNCHER = `require('node:v8').setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
require(process.argv[1]);`;

const FLAGS = [
  '--bundle',
  '--platform=node',
  '--format=cjs',
  '--target=node20.19',
  '--banner:js="use strict";',
  '--external:cellflow',
  '--sourcemap=external',
  '--sources-content=false',
  // The hash covers only the sources, so nothing else may decide what they mean.
  '--tsconfig-raw={}',
  '--log-override:empty-import-meta=error',
  '--log-level=error',
  '--log-limit=5',
  '--color=false',
];

/**
 * Hashes the sources in the order of their imports. Paths, line ends and the compiler's version are left out, so the hash
 * is the same on every host, and in every later cellflow.
 */
function hashSources(entry: string, text: string, { inputs }: Metafile, folder: string): string {
  const hash = createHash('sha256');
  const paths = new Set([entry]);
  for (const path of paths) {
    hash.update(`${path === entry ? text : normalizeText(readFileSync(resolve(folder, path), 'utf8'))}\0`);
    for (const imported of inputs[path]?.imports ?? []) if (imported.path in inputs) paths.add(imported.path);
  }
  return hash.digest('hex');
}

/** Replaces esbuild's advice to change its options, which the user cannot follow. */
function withOwnAdvice(errors: string): string {
  return errors
    .replace(
      /You can mark the path .*(\n.+)*/g,
      'Install that package with npm, in the folder of the policy or above it.',
    )
    .replace(
      /You need to set the output format .*(\n.+)*/g,
      'A policy is compiled into one script, which has no location.',
    )
    .trim();
}

export function bundle(file: string): Bundle {
  const text = readText(file);
  const realFile = realpathSync(file);
  const [folder, entry] = [dirname(realFile), basename(realFile)];
  const temporary = realpathSync(mkdtempSync(join(tmpdir(), 'cellflow-policy-')));
  const read = (name: string): string => readFileSync(join(temporary, name), 'utf8');
  try {
    // The text goes through standard input, because esbuild reads files only as UTF-8.
    const { status, stderr, error } = spawnSync(
      process.execPath,
      [
        ...['--input-type=commonjs', '--eval', LAUNCHER, '--'],
        installedPath('dist', 'esbuild', 'bin', 'esbuild'),
        ...FLAGS,
        `--sourcefile=${entry}`,
        `--loader=${/\.[cm]?ts$/i.test(entry) ? 'ts' : 'js'}`,
        `--outfile=${join(temporary, 'policy.js')}`,
        `--metafile=${join(temporary, 'meta.json')}`,
      ],
      { cwd: folder, input: text, encoding: 'utf8', windowsHide: true },
    );
    if (error) throw new Error(`Cannot start the compiler for ${file}: ${error.message}`);
    if (status !== 0) throw new InputError(`${file} cannot be compiled:\n${withOwnAdvice(stderr)}`);

    const map = JSON.parse(read('policy.js.map')) as { sources: string[] };
    map.sources = map.sources.map((source) => {
      const path = resolve(temporary, decodeURIComponent(source));
      return path === realFile ? file : join(dirname(file), relative(folder, path));
    });
    const hash = hashSources(entry, text, JSON.parse(read('meta.json')) as Metafile, folder);
    return { hash, code: read('policy.js'), sourceMap: JSON.stringify(map) };
  } finally {
    rmSync(temporary, { recursive: true, force: true });
  }
}
