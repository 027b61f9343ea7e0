/** Runs a compiled policy's top level, and makes a `Policy` of what it exports. */
import { type CellView, type Decide, type Decision, userPolicy } from '@cellflow/protocol';
import {
  type CompiledPolicy,
  InputError,
  isBuiltInPolicy,
  type LoadedPolicy,
  PolicyError,
  printable,
  quote,
} from '@cellflow/scenario';
import { checkDecision } from './check-decision.ts';
import { deterministicGlobals } from './globals.ts';
import { Mistake } from './mistake.ts';
import { copyPlainData, describeValue } from './plain-data.ts';
import { policyGlobals } from './platform.ts';
import { PolicyModule } from './policy-module.ts';

const MAX_NAME_LENGTH = 40;
const SHAPE = "A policy's file has: export default { name: 'mine', decide(view) { return {}; } };";

interface Exported {
  readonly name: string;
  decide(view: CellView): unknown;
}

/** A `decide` whose mistakes are reported, with the name of its policy. */
export interface PolicyInstance {
  readonly name: string;
  readonly decide: Decide;
}

function describeFailure(module: PolicyModule, error: unknown, value: unknown, subject: string): string {
  const [position = '', ...callers] = module.positionsOf(error, error instanceof Mistake ? value : error);
  const thrown = error instanceof Error ? `${error.name}: ${error.message}` : describeValue(error);
  const isFrozen = error instanceof TypeError && /read only|not extensible|Cannot delete/.test(error.message);
  return [
    `${position}: ${subject} ${error instanceof Mistake ? error.message : `threw ${thrown}`}`,
    ...callers.map((caller) => `  called from ${caller}`),
    ...(isFrozen ? ["A neighbor's note cannot be changed. Copy it first."] : []),
  ].join('\n');
}

function checkExport(exports: unknown, file: string): Exported {
  const exported = (Object(exports) as { default?: unknown }).default ?? exports;
  const { name, decide } = Object(exported) as Partial<Record<keyof Exported, unknown>>;
  if (typeof decide !== 'function')
    throw new InputError(`${file}: it exports no policy with a decide function. ${SHAPE}`);
  if (typeof name !== 'string' || name.trim() === '') throw new InputError(`${file}: its policy has no name. ${SHAPE}`);
  if (name.length > MAX_NAME_LENGTH || printable(name) !== name)
    throw new InputError(`${file}: the name ${quote(name)} must be at most ${MAX_NAME_LENGTH} printable characters.`);
  if (isBuiltInPolicy(name.trim().toLowerCase()))
    throw new InputError(`${file}: ${quote(name)} is the name of a built-in policy. Choose another.`);
  return exported as Exported;
}

export interface InstanceOptions {
  /** Receives what the policy writes with `console`. The default is standard error, since the output may be JSON. */
  readonly print?: (text: string) => void;
  /** Makes it a mistake for `decide` to read the clock or to call `Math.random`. */
  readonly mustBeDeterministic?: boolean;
}

/** Makes a new instance of the policy's code. */
export function instantiatePolicy(compiled: CompiledPolicy, options: InstanceOptions = {}): PolicyInstance {
  const { print = (text): void => console.error(text), mustBeDeterministic } = options;
  const module = new PolicyModule(compiled);
  let call: { readonly round: number; readonly cellName: string } | null = null;
  const host = {
    isDeciding: (): boolean => call !== null,
    print: (text: string): void => print(call ? `round ${call.round}, cell ${call.cellName}: ${text}` : text),
  };
  let exports;
  try {
    exports = module.load({ ...policyGlobals(host), ...(mustBeDeterministic && deterministicGlobals(host)) });
  } catch (error) {
    throw new InputError(describeFailure(module, error, undefined, 'while it was loaded, the policy'));
  }
  const exported = checkExport(exports, compiled.file);
  const { name } = exported;

  function decide(view: CellView): Decision {
    // The policy may change its view, so everything that is needed afterward is taken from it first.
    const { round, cell } = view;
    const cellName = cell.name;
    call = { round, cellName };
    const known = { neighbors: view.neighbors.map((neighbor) => neighbor.name), colors: [...cell.colors] };
    // A round may be attempted again from the same state, so the policy gets a copy.
    const own = view.state === undefined ? view : { ...view, state: copyPlainData(view.state, 'state', Infinity) };
    let returned: unknown;
    try {
      returned = module.run(() => exported.decide(own));
      return checkDecision(returned, known);
    } catch (error) {
      const subject = `on cell ${cellName} in round ${round}, policy ${quote(name)}`;
      throw new PolicyError(describeFailure(module, error, returned, subject), round);
    }
  }
  return { name, decide };
}

export function evaluatePolicy(compiled: CompiledPolicy, options?: InstanceOptions): LoadedPolicy {
  const { name, decide } = instantiatePolicy(compiled, options);
  return { compiled, policy: userPolicy({ name, hash: compiled.hash }, decide) };
}
