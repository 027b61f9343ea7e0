#!/usr/bin/env node
import { existsSync } from 'node:fs';

const LINGER_MS = 500;
const bundle = new URL('../dist/cli.js', import.meta.url);
if (existsSync(bundle)) {
  const { main } = await import(bundle.href);
  process.exitCode = await main(process.argv.slice(2));
  // Closing a NATS connection does not end its call to a silent server, which would keep the process alive for ever.
  for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write('', resolve));
  setTimeout(() => process.exit(), LINGER_MS).unref();
} else {
  console.error('cellflow has not been built. Run `npm install` in its folder.');
  process.exitCode = 1;
}
