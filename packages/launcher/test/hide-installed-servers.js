// Preloaded into a command, to imitate a machine that has no nats-server but the bundled one.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { accessSync } = fs;
fs.accessSync = (path, mode) => {
  if (/(?<!dist\/server\/bin)\/nats-server$/.test(path))
    throw Object.assign(new Error(`ENOENT: ${path}`), { code: 'ENOENT' });
  accessSync(path, mode);
};
syncBuiltinESMExports();
