// Bundles the command and the programs that it starts. A bundle starts faster and takes less memory than its sources.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, forNode } from './bundle.js';
import './build-page.js';
import { writeDeclarations } from './build-types.js';

await bundle({
  ...forNode,
  entryPoints: {
    cell: 'packages/launcher/src/programs/cell.ts',
    coordinator: 'packages/launcher/src/programs/coordinator.ts',
    'nats-supervisor': 'packages/launcher/src/programs/nats-supervisor.ts',
    'sweep-worker': 'packages/sweep/src/worker.ts',
  },
});

// What only some commands need, such as the web server, is split off so that the others do not have to compile it.
const written = await bundle({
  ...forNode,
  entryPoints: { cli: 'packages/cli/src/index.ts' },
  splitting: true,
  chunkNames: 'cli/[name]-[hash]',
});

const chunks = join(import.meta.dirname, '../dist/cli');
for (const name of readdirSync(chunks)) {
  if (name.endsWith('.js') && !written.includes(join(chunks, name))) rmSync(join(chunks, name), { force: true });
}

// The library runs in someone else's process, and shares these with it.
const external = ['nats', '@msgpack/msgpack', 'zod', 'pino'];
await bundle({ ...forNode, entryPoints: { index: 'packages/api/src/index.ts' }, external });
writeDeclarations();
