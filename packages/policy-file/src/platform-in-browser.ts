/** Takes the place of platform.ts in the playground's worker. */
import type { Globals } from './globals.ts';
import { Mistake } from './mistake.ts';

export function compileScript(body: string, parameters: readonly string[]): (...values: unknown[]) => unknown {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The user has named this code to be run.
  return new Function(...parameters, body) as () => unknown;
}

/** Browsers differ in their stacks, so a mistake is placed at the function that was called, or the value it returned. */
export const positionsInStack = (): string[] => [];

/** The policy writes to the browser's own console. */
export function policyGlobals(): Globals {
  return {
    require(name: string): never {
      throw new Mistake(`imports ${name}, which a browser does not have. Use \`cellflow sim\` or \`cellflow up\`.`);
    },
  };
}
