import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import MagicString from 'magic-string';
import { scratch } from '../../launcher/test/support.ts';
import { evaluatePolicy } from '../src/index.ts';
import { instrument } from '../src/instrument.ts';

export const tutorialFile = (name) => installedPath('examples', 'tutorial', name);

/** Writes the files into a temporary folder, and returns the path of the first. */
export function filesWith(files) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

/** Shortest routes, for the `body` of `policyWith`. It defines `dist` and `next`. */
export const ROUTING = `const far = cell.cellCount;
  const dist = Object.fromEntries(cell.colors.map((c) => [c, cell.targets.includes(c) ? 0 : Math.min(far, ...neighbors.map(({ note }) => (note?.dist[c] ?? far) + 1))]));
  const next = neighbors.find(({ note }) => note?.dist[color] < dist[color])?.name;`;

/** The body of `decide` begins on line 2. */
export const sourceWith = (body, topLevel = '') =>
  `'use strict'; ${topLevel}; module.exports = { name: 'mine', decide({ cell, color, entities, due, neighbors, state, round }) {\n${body}\n} };`;

/** A policy with this body of `decide`. It skips the bundler, which is a process of its own. */
export function policyWith(body, topLevel = '') {
  const code = sourceWith(body, topLevel);
  const sourceMap = new MagicString(code).generateMap({ hires: true, source: 'mine.js' }).toString();
  const hash = createHash('sha256').update(code).digest('hex');
  return evaluatePolicy({ hash, file: 'mine.js', ...instrument({ hash, code, sourceMap }) });
}

/** Deterministic but arbitrary decisions. `wisdom` is the share of moves that follow a shortest route. */
export const arbitraryBody = (seed, wisdom = 0.7) => `${ROUTING}
  let bits = [...cell.name].reduce((sum, letter) => sum * 31 + letter.charCodeAt(0), ${seed} + 7919 * (round >> 2));
  const draw = () => (bits = (Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) + 0x297a2d39) >>> 0) / 2 ** 32;
  const pick = (items) => items[Math.floor(draw() * items.length)];
  const names = neighbors.map(({ name }) => name);
  for (const entity of entities) entity.x += 100;
  cell.colors.reverse();
  return {
    note: draw() < 0.02 ? null : { dist, noise: draw() < 0.1 ? [round, -0, Infinity] : undefined },
    state: draw() < 0.2 ? { calls: (state?.calls ?? 0) + 1 } : state,
    move: draw() < ${wisdom} ? next : pick([null, ...names]),
    admit: draw() < 0.7 ? undefined : names.map(() => pick(names)),
    place: pick([null, ...cell.colors]),
    wakeAt: pick([null, null, round + 9, round - 1]),
  };`;
