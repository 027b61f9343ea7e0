/** What running a policy's code needs from Node. A browser's bundle takes it from platform-in-browser.ts instead. */
import { Console } from 'node:console';
import { createRequire, SourceMap, type SourceMapPayload } from 'node:module';
import { Writable } from 'node:stream';
import { compileFunction } from 'node:vm';
import type { CompiledPolicy } from '@cellflow/scenario';
import { type Globals, type Host, refusedInDecide, withProperties } from './globals.ts';
import { Mistake } from './mistake.ts';
import { sourcePosition } from './source-position.ts';

const SCRIPT_NAME = 'cellflow-policy';
const STACK_FRAME = new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, 'g');

/** The code must begin on the second line of `body`. */
export function compileScript(body: string, parameters: readonly string[]): (...values: unknown[]) => unknown {
  return compileFunction(body, parameters, { filename: SCRIPT_NAME, lineOffset: -1 }) as () => unknown;
}

/** The positions in the user's files that the stack names, innermost first. */
export function positionsInStack(stack: string, { sourceMap }: CompiledPolicy): string[] {
  const map = new SourceMap(JSON.parse(sourceMap) as SourceMapPayload);
  const frames = Array.from(stack.matchAll(STACK_FRAME));
  return frames.flatMap(([, line, column]) => sourcePosition(map, Number(line), Number(column)) ?? []);
}

/** For every instance. What a policy did after its call, or by ending the process, could not be reported as its mistake. */
export function policyGlobals(host: Host): Globals {
  const ownProcess = withProperties(process, {
    exit() {
      throw new Mistake('called process.exit. Throw an error to end the run.');
    },
  });
  const timers = Object.entries({ setTimeout, setInterval, setImmediate, queueMicrotask }).map(([name, timer]) => [
    name,
    refusedInDecide(
      host,
      timer,
      `called ${name}. It must decide at once. To act in a later round, return that as wakeAt.`,
    ),
  ]);
  const output = new Writable({
    write(chunk: Buffer, _, done) {
      host.print(chunk.toString().replace(/\n$/, ''));
      done();
    },
  });
  return {
    ...(Object.fromEntries(timers) as Globals),
    process: ownProcess,
    console: new Console(output),
    // The policy's own imports are part of its code, so only Node's modules are left to load.
    require(name: string): unknown {
      if (name === 'cellflow')
        throw new Mistake('imports cellflow itself. A policy takes only types from it, with `import type`.');
      return /^(node:)?process$/.test(name) ? ownProcess : createRequire(import.meta.url)(name);
    },
  };
}
