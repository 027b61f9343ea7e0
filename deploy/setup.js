// Makes the NATS credential on a volume, so that none is in a Compose file or an image. An existing one is kept.
//
//   node setup.js FOLDER [SERVER...]     the servers' host names, for a cluster
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const [folder, ...servers] = process.argv.slice(2);

function write(name, text) {
  writeFileSync(join(folder, `${name}.new`), text, { mode: 0o600 });
  renameSync(join(folder, `${name}.new`), join(folder, name));
}

if (!existsSync(join(folder, 'token'))) write('token', `${randomBytes(24).toString('hex')}\n`);
const token = readFileSync(join(folder, 'token'), 'utf8').trim();

// The default of 2 s to log in is too short when many containers start at once on few cores.
const single = `authorization { token: "${token}", timeout: 60 }\n`;
write('nats.conf', single);
if (servers.length > 0) {
  const routes = servers.map((server) => `"nats://route:${token}@${server}:6222"`).join(', ');
  const login = `authorization { user: route, password: "${token}", timeout: 60 }`;
  write(
    'cluster.conf',
    `${single}cluster {\n  name: cellflow\n  port: 6222\n  no_advertise: true\n  ${login}\n  routes: [${routes}]\n}\n`,
  );
}
