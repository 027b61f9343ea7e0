// The licences of the third-party software in dist/: the libraries and the font that went into a bundle, and the server.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const RULE = '='.repeat(80);

const read = (...path) =>
  readFileSync(join(root, ...path), 'utf8')
    .replaceAll('\r\n', '\n')
    .trim();

function licenceText(folder) {
  const files = readdirSync(join(root, folder)).filter((name) => /^(licen[cs]e|copying|notice)\b/i.test(name));
  return files.map((name) => read(folder, name)).join('\n\n');
}

function packageSection(folder) {
  const { name, version, license } = JSON.parse(read(folder, 'package.json'));
  const text = licenceText(folder);
  if (!license || !text) throw new Error(`${name} cannot be bundled: its package names no licence, or lacks the text.`);
  return `${name} ${version} (${license})\n\n${text}`;
}

function serverSection() {
  const { version, license } = JSON.parse(read('dist/server/package.json'));
  // A Go program lists the modules that it was linked with.
  const binary = readFileSync(join(root, 'dist/server/bin/nats-server'), 'latin1');
  const modules = new Set(Array.from(binary.matchAll(/^dep\t(\S+)\t(\S+)/gm), ([, path, tag]) => `  ${path} ${tag}`));
  return [
    `nats-server ${version} (${license})`,
    'By the NATS Authors: https://github.com/nats-io/nats-server. The program, in dist/server, is\n' +
      "linked with Go's runtime (BSD-3-Clause) and the modules below, whose licences are listed in\n" +
      `https://github.com/nats-io/nats-server/blob/v${version}/DEPENDENCIES.md.`,
    [...modules].join('\n'),
    // The server's npm package has no licence file. The client has the same authors and the same licence.
    licenceText('node_modules/nats'),
  ].join('\n\n');
}

/** `inputs` are the bundled files, relative to the project's root. */
export function licenceNotice(inputs, { withServer = false } = {}) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const sections = [...new Set([...folders].map(packageSection))].sort();
  if (withServer && existsSync(join(root, 'dist/server/bin/nats-server'))) sections.push(serverSection());
  const heading = 'cellflow includes the following third-party software, each under its own licence.';
  return `${[heading, ...sections].join(`\n\n${RULE}\n`)}\n`;
}
