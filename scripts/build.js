// Builds dist/. A bundle starts faster and takes less memory than its sources, and a grid starts one for each cell.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BUILT_FROM, hashSources } from './build-if-stale.js';
import { licenceNotice } from './build-notice.js';
import { writeDeclarations } from './build-types.js';
import { bundle, forNode, loadingOnFirstUse, replaceFile, withCoreNatsOnly, withoutNodeModules } from './bundle.js';

const dist = join(import.meta.dirname, '../dist');

// Hashed first, so that an edit during the build leaves the build stale.
const sourceHash = hashSources();
rmSync(BUILT_FROM, { force: true });

const programs = {
  ...forNode,
  entryPoints: {
    coordinator: 'packages/launcher/src/programs/coordinator.ts',
    'nats-supervisor': 'packages/launcher/src/programs/nats-supervisor.ts',
    observer: 'packages/observer/src/program.ts',
    'sweep-worker': 'packages/sweep/src/worker.ts',
  },
};

// Not a module, but a function for start-cell.cjs to compile with a code cache.
const cell = {
  ...forNode,
  entryPoints: { cell: 'packages/launcher/src/programs/cell.ts' },
  format: 'cjs',
  banner: { js: "(function (module, require, bundleUrl) { 'use strict';" },
  footer: { js: '})' },
  // The NATS client only tests that ReadableStream exists, which would make Node load it.
  define: { 'import.meta.url': 'bundleUrl', 'globalThis.ReadableStream': 'true' },
  plugins: [withCoreNatsOnly, loadingOnFirstUse(['nkeys.js', 'pino'])],
};

// CommonJS, because Node takes about 10 ms to set up its loader for modules.
const startCell = {
  ...forNode,
  entryPoints: { 'start-cell': 'packages/launcher/src/programs/start-cell.ts' },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  banner: { js: "const ownUrl = require('node:url').pathToFileURL(__filename).href;" },
  define: { 'import.meta.url': 'ownUrl' },
};

const command = {
  ...forNode,
  entryPoints: { cli: 'packages/cli/src/index.ts' },
  // Code that only some commands need, such as the web server, goes in chunks that the others never load.
  splitting: true,
  chunkNames: 'cli/[name]-[hash]',
};

const library = {
  ...forNode,
  entryPoints: { index: 'packages/api/src/index.ts' },
  // The library runs in the user's process, and shares these with it.
  external: ['nats', '@msgpack/msgpack', 'zod', 'pino'],
};

const page = {
  entryPoints: ['index.html', 'icon.svg', 'style.css', 'main.tsx'].map((name) => `packages/viewer/src/page/${name}`),
  outdir: 'dist/page',
  platform: 'browser',
  target: 'es2023',
  minify: true,
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  assetNames: '[name]',
};

// The simulator and the replay, for a page that is one file. `browser` in a package.json names what it takes for Node's parts.
const worker = {
  entryPoints: { worker: 'packages/viewer/src/worker/main.ts' },
  outdir: 'dist/page',
  platform: 'browser',
  format: 'iife',
  target: 'es2023',
  minify: true,
  sourcemap: false,
  plugins: [withoutNodeModules],
};

// It compiles users' policies. The WebAssembly build runs on any platform, so the package and the image can carry it.
const compiler = ['package.json', 'bin/esbuild', 'esbuild.wasm', 'wasm_exec.js', 'wasm_exec_node.js'];
for (const file of compiler)
  replaceFile(join(dist, 'esbuild', file), readFileSync(join(dist, '../node_modules/esbuild-wasm', file)));

const bundles = await Promise.all([page, worker, programs, cell, startCell, command, library].map(bundle));
const inputsOf = (some) => some.flatMap(({ inputs }) => inputs);
replaceFile(join(dist, 'page', 'licences.txt'), licenceNotice(inputsOf(bundles.slice(0, 2))));
writeDeclarations();
replaceFile(
  join(dist, 'THIRD-PARTY-NOTICES.txt'),
  licenceNotice([...inputsOf(bundles), 'node_modules/esbuild-wasm'], { withServer: true }),
);

// Bundles of an earlier build would otherwise be packed too.
const written = new Set(bundles.flatMap(({ outputs }) => outputs));
for (const folder of [dist, join(dist, 'cli')]) {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    if (/\.c?js(\.map)?$/.test(path) && !written.has(path)) rmSync(path, { force: true });
  }
}
replaceFile(BUILT_FROM, sourceHash);
