#!/usr/bin/env node
import { existsSync } from 'node:fs';

const LINGER_MS = 500;

// Only a checkout has this script. An installed package and the image hold bundles alone.
const builder = new URL('../scripts/build-if-stale.js', import.meta.url);
if (existsSync(builder)) {
  const { default: buildIfStale } = await import(builder.href);
  try {
    buildIfStale();
  } catch (error) {
    console.error(error.message);
    process.exit(1);
  }
}

const { main } = await import('../dist/cli.js');
process.exitCode = await main(process.argv.slice(2));
// Closing a NATS connection does not cancel a pending connect to a silent server, which would keep the process alive.
for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write('', resolve));
setTimeout(() => process.exit(), LINGER_MS).unref();
