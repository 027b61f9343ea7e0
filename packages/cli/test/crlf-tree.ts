import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../../launcher/test/support.ts';

const root = join(import.meta.dirname, '../../..');

/** A copy of the checkout's text files with CRLF line ends, as an editor or an archive from Windows may leave them. */
export function crlfTree() {
  const tree = scratch();
  // The Docker suite may run as root in another user's checkout.
  const args = ['-c', `safe.directory=${root}`, 'ls-files', '-z', '--', ':!packages/*/test/*', ':!docs'];
  for (const name of execFileSync('git', args, { cwd: root, encoding: 'utf8' }).split('\0').filter(Boolean)) {
    mkdirSync(dirname(join(tree, name)), { recursive: true });
    writeFileSync(join(tree, name), readFileSync(join(root, name), 'utf8').replace(/\r?\n/g, '\r\n'));
  }
  return tree;
}
