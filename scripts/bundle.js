import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

export const forNode = {
  platform: 'node',
  target: 'node20.19',
  // A stack trace needs only positions.
  sourcesContent: false,
  // Some dependencies are CommonJS, and require Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
};

/**
 * Lets a browser's bundle import a package whose other modules need Node. Those are dropped as unused, and the build fails
 * if one is used after all.
 */
export const withoutNodeModules = {
  name: 'without-node-modules',
  setup(build) {
    build.onResolve({ filter: /^(node:|(nats|pino|prom-client|@cellflow\/installation)$)/ }, ({ path }) => ({
      path,
      external: true,
      sideEffects: false,
    }));
    build.onEnd(({ metafile }) => {
      const imports = Object.values(metafile?.outputs ?? {}).flatMap((output) => output.imports);
      return { errors: imports.map(({ path }) => ({ text: `A bundle for the browser needs ${path}.` })) };
    });
  },
};

/** Replaces a file in one step, since a running grid may start a cell from it at any time. */
export function replaceFile(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

/** Runs esbuild. Returns the files that it wrote, and the files that went into them, relative to the project's root. */
export async function bundle(options) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: join(import.meta.dirname, '..'),
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    sourcemap: 'linked',
    ...options,
    metafile: true,
    write: false,
  });
  for (const { path, contents } of outputFiles) replaceFile(path, contents);
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  return { outputs: outputFiles.map(({ path }) => path), inputs };
}

/**
 * Leaves out the parts of the NATS client that a cell never calls: JetStream, services and a benchmark. They are half of
 * the client, which as CommonJS cannot be tree-shaken.
 */
export const withCoreNatsOnly = {
  name: 'with-core-nats-only',
  setup(build) {
    build.onLoad({ filter: /[\\/]nats[\\/]lib[\\/](jetstream[\\/]|nats-base-client[\\/](service|bench))/ }, () => ({
      contents: 'module.exports = {};',
    }));
  },
};

/** Loads each of the named modules only when one of its exports is first read. */
export const loadingOnFirstUse = (names) => ({
  name: 'loading-on-first-use',
  setup(build) {
    const namespace = 'on-first-use';
    build.onResolve({ filter: /^\w/, namespace: 'file' }, ({ path, resolveDir }) =>
      names.includes(path) ? { path, namespace, pluginData: resolveDir } : undefined,
    );
    // The proxy is the prototype, because that is what esbuild keeps when it converts CommonJS for an `import`.
    build.onLoad({ filter: /./, namespace }, ({ path, pluginData }) => ({
      resolveDir: pluginData,
      contents: `const get = (_, name) => (name === '__esModule' ? undefined : require('${path}')[name]);
        module.exports = Object.create(new Proxy({}, { get }));`,
    }));
  },
});
