/** The only way by which a user's code gets into a process. Callers must pass only what the user has named. */
import { existsSync } from 'node:fs';
import {
  type CompiledPolicy,
  InputError,
  isPolicyFile,
  type LoadedPolicy,
  printable,
  readText,
  type Scenario,
  underPolicy,
} from '@cellflow/scenario';
import { bundle } from './bundle.ts';
import { evaluatePolicy } from './evaluate.ts';
import { instrument } from './instrument.ts';
import { unpackPolicy } from './packed.ts';

function compile(file: string): CompiledPolicy {
  if (/\.json$/i.test(file)) return unpackPolicy(readText(file), file);
  if (!/\.[cm]?[jt]s$/i.test(file)) {
    const hint = ['.js', '.ts'].map((ending) => file + ending).find((path) => existsSync(path));
    throw new InputError(
      `${printable(file)} is no JavaScript or TypeScript file.${hint ? ` Did you mean ${hint}?` : ''}`,
    );
  }
  const bundled = bundle(file);
  return { hash: bundled.hash, file, ...instrument(bundled) };
}

/** Compiles the file, and runs its top level. */
export function loadPolicy(file: string): LoadedPolicy {
  return evaluatePolicy(compile(file));
}

/** The policy of a stored run, if the user has named its file. Built-in policies need none. */
export function loadPolicyOfRun(file: string | undefined): LoadedPolicy | undefined {
  if (file === undefined) return undefined;
  if (isPolicyFile(file)) return loadPolicy(file);
  throw new InputError(
    'A run is replayed under the policy that it recorded. Name a policy only if it is a file of your own, such as ./mine.js.',
  );
}

/** What the user has given where a policy goes: a file, which is loaded, or else a name, which is not checked yet. */
export interface PolicyChoice {
  readonly name?: string | undefined;
  readonly loaded?: LoadedPolicy;
}

export function choosePolicy(text: string | undefined): PolicyChoice {
  return typeof text === 'string' && isPolicyFile(text) ? { loaded: loadPolicy(text) } : { name: text };
}

/** The scenario that `build` makes, under the chosen policy. `build` is given the name of a built-in one, if any. */
export function scenarioUnder(text: string | undefined, build: (name: string | undefined) => Scenario): Scenario {
  const { name, loaded } = choosePolicy(text);
  return underPolicy(build(name), loaded);
}
