// Writes the NATS token and server configuration to a volume, so that no credential is in a Compose file or an image.
// An existing token is kept.
//
//   node setup.js FOLDER [SERVER...]     for a cluster, list the servers' host names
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

// The default authorization timeout of 2 s is too short when many containers start at once on few cores.
const clientAuthorization = `authorization { token: "${token}", timeout: 60 }\n`;
write('nats.conf', clientAuthorization);
if (servers.length > 0) {
  const routes = servers.map((server) => `"nats://route:${token}@${server}:6222"`).join(', ');
  const routeAuthorization = `authorization { user: route, password: "${token}", timeout: 60 }`;
  write(
    'cluster.conf',
    `${clientAuthorization}cluster {\n  name: cellflow\n  port: 6222\n  no_advertise: true\n  ${routeAuthorization}\n  routes: [${routes}]\n}\n`,
  );
}
