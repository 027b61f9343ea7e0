import { readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import {
  type CompiledPolicy,
  formatInteger,
  InputError,
  type LoadedPolicy,
  loadScenario,
  readText,
  type Scenario,
} from '@cellflow/scenario';
import type { Example, ScenarioDocument } from '../playground-api.ts';
import { type StandalonePage, standalonePage } from './standalone-page.ts';

/** A browser simulates a larger floor too slowly to watch, and a phone has no room for its keyframes. */
export const MAX_PLAYGROUND_CELLS = 10_000;
const EMPTY_SOURCE_MAP = JSON.stringify({ version: 3, sources: [], names: [], mappings: '' });
const FIRST_EXAMPLE = 'crossing.yaml';

export interface PlaygroundOptions {
  /** The folder that holds the bundled page. */
  readonly pageFolder: string;
  readonly examplesFolder: string;
  /** The scenario to begin with, and the file that it came from. */
  readonly own: { readonly scenario: Scenario; readonly file: string } | null;
  /** At most two. Each is the name of a built-in policy, or a user's. */
  readonly policies: readonly (string | LoadedPolicy)[];
}

function exampleOf({ document }: Scenario, file: string, description: string): Example {
  return { name: basename(file, extname(file)), description, document: document as unknown as ScenarioDocument };
}

/** The comment at the top of an example is its description. */
function readExamples(folder: string): Example[] {
  const names = readdirSync(folder).filter((name) => name.endsWith('.yaml') && name !== FIRST_EXAMPLE);
  return [FIRST_EXAMPLE, ...names.sort()].map((name) => {
    const file = join(folder, name);
    const comment = /^(#.*\n)*/.exec(readText(file))?.[0] ?? '';
    return exampleOf(loadScenario(file), file, comment.replace(/^#\s*/gm, '').replaceAll('\n', ' ').trim());
  });
}

/** The page may be passed on, so it names files without their folders. */
function withoutPaths({ hash, file, code, positions }: CompiledPolicy): CompiledPolicy {
  return {
    hash,
    code,
    file: basename(file),
    sourceMap: EMPTY_SOURCE_MAP,
    positions: positions.map((position) => basename(position)),
  };
}

export function playgroundPage({ pageFolder, examplesFolder, own, policies }: PlaygroundOptions): StandalonePage {
  const cellCount = own?.scenario.floor.cells.length ?? 0;
  if (cellCount > MAX_PLAYGROUND_CELLS) {
    throw new InputError(
      `${own?.file ?? ''} has ${formatInteger(cellCount)} cells, and the playground takes ${formatInteger(MAX_PLAYGROUND_CELLS)}. Use \`cellflow sim --out\` and \`cellflow view\`.`,
    );
  }
  return standalonePage(pageFolder, {
    type: 'playground',
    examples: [...(own ? [exampleOf(own.scenario, own.file, '')] : []), ...readExamples(examplesFolder)],
    policies: policies.map((policy) => (typeof policy === 'string' ? policy : policy.policy.name)),
    ownPolicies: policies.flatMap((policy) => (typeof policy === 'string' ? [] : withoutPaths(policy.compiled))),
  });
}
