/** The global variables that a policy sees in place of Node's. They catch accidents, and are no sandbox. */
import { Mistake } from './mistake.ts';

/** Over a year and half a day, and no whole number of seconds. */
const CLOCK_SHIFT_MS = 34_603_261_234;

export interface Host {
  /** False while the top level runs. */
  readonly isDeciding: () => boolean;
  /** Receives what the policy writes with `console`. */
  readonly print: (text: string) => void;
}

export type Globals = Readonly<Record<string, unknown>>;

/** The same object, except for these properties. */
export function withProperties<Target extends object>(target: Target, replaced: Globals): Target {
  return new Proxy(target, {
    get: (_, key): unknown => (Object.hasOwn(replaced, key) ? Reflect.get(replaced, key) : Reflect.get(target, key)),
  });
}

/** The same function or class, except that `decide` may not use it if `isRefused` holds for the arguments. */
export function refusedInDecide<Target extends object>(
  { isDeciding }: Host,
  target: Target,
  what: string,
  isRefused: (args: readonly unknown[]) => boolean = () => true,
): Target {
  const check = (args: readonly unknown[]): void => {
    if (isDeciding() && isRefused(args)) throw new Mistake(what);
  };
  return new Proxy(target, {
    apply: (callable, self, args: unknown[]): unknown => (
      check(args),
      Reflect.apply(callable as () => unknown, self, args)
    ),
    construct: (callable, args: unknown[], newTarget) => (
      check(args),
      Reflect.construct(callable as new () => object, args, newTarget) as object
    ),
  });
}

/** For an instance that must prove deterministic. Its top level may read the clock, and is told another time. */
export function deterministicGlobals(host: Host): Globals {
  const advice = 'so a live run would differ from its replay. Use round, and keep a seed in state.';
  const readsClock = `read the clock, ${advice}`;
  const now = (): number => Date.now() + CLOCK_SHIFT_MS;
  const shiftedDate = new Proxy(withProperties(Date, { now: refusedInDecide(host, now, readsClock) }), {
    construct: (_, args: unknown[], newTarget) =>
      Reflect.construct(Date, args.length > 0 ? args : [now()], newTarget) as object,
  });
  return {
    Math: withProperties(Math, { random: refusedInDecide(host, Math.random, `called Math.random, ${advice}`) }),
    Date: refusedInDecide(host, shiftedDate, readsClock, (args) => args.length === 0),
    performance: { now: refusedInDecide(host, () => performance.now(), readsClock) },
  };
}
