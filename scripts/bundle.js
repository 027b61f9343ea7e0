import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

export const forNode = {
  platform: 'node',
  target: 'node20.19',
  // Some dependencies are CommonJS, and require Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
};

/** Runs esbuild. Each file is replaced in one step, since a running grid may start a cell from it at any time. */
export async function bundle(options) {
  const { outputFiles } = await build({
    absWorkingDir: join(import.meta.dirname, '..'),
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    ...options,
    write: false,
  });
  for (const { path, contents } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, contents);
    renameSync(`${path}.${process.pid}`, path);
  }
  return outputFiles.map(({ path }) => path);
}
