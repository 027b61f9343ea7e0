/** Reads an object's `#private` fields as a debugger does, through an inspector session inside this process. */
import { type Runtime, Session } from 'node:inspector';
import { assert } from '@cellflow/base';

export interface PrivateFields {
  readonly names: readonly string[];
  /** The fields' values in any instance of the class, in the order of `names`. */
  readonly read: (instance: object) => unknown[];
}

/** The inspector takes and returns only JSON, so objects pass through this global. */
const SHARED = 'cellflowInspected';
const byClass = new Map<unknown, PrivateFields>();
/** Kept open from one class to the next, because enabling the debugger is slow. */
let openSession: Session | null = null;

/** A session in the same thread answers before `post` returns. */
function post(session: Session, method: string, parameters: object = {}): object {
  let answer: object | undefined;
  session.post(method, parameters, (_, result) => (answer = result));
  assert(answer, `the inspector answers ${method} at once`);
  return answer;
}

function objectIdOf(session: Session, value: object): string | undefined {
  Reflect.set(globalThis, SHARED, value);
  return (post(session, 'Runtime.evaluate', { expression: SHARED }) as Runtime.EvaluateReturnType).result.objectId;
}

function fieldNames(session: Session, instance: object): string[] {
  const { privateProperties = [] } = post(session, 'Runtime.getProperties', {
    objectId: objectIdOf(session, instance),
    ownProperties: true,
  }) as { privateProperties?: Runtime.PropertyDescriptor[] };
  // A private getter is listed too, without a value.
  return privateProperties.filter(({ value }) => value).map(({ name }) => name);
}

/**
 * Asking the inspector for every object would be too slow, and only code inside a class may name its private fields.
 * So this stops at a breakpoint in the constructor, and compiles a reader there.
 */
function compileReader(session: Session, { constructor }: object, names: readonly string[]): PrivateFields['read'] {
  const breakpoint = post(session, 'Debugger.setBreakpointOnFunctionCall', {
    objectId: objectIdOf(session, constructor),
  });
  Reflect.deleteProperty(globalThis, SHARED);
  session.once('Debugger.paused', ({ params: { callFrames } }) => {
    const expression = `globalThis.${SHARED} = (it) => [${names.map((name) => `it.${name}`).join()}]`;
    post(session, 'Debugger.evaluateOnCallFrame', { callFrameId: callFrames[0]?.callFrameId, expression });
  });
  try {
    Reflect.construct(constructor, Array<object>(constructor.length).fill({}));
  } catch {
    // The constructor may reject these arguments, but only after the breakpoint.
  }
  post(session, 'Debugger.removeBreakpoint', breakpoint);
  const read: unknown = Reflect.get(globalThis, SHARED);
  assert(typeof read === 'function', `the inspector compiles a reader for ${constructor.name}`);
  return read as PrivateFields['read'];
}

function connect(): Session {
  const session = new Session();
  session.connect();
  post(session, 'Debugger.enable');
  return session;
}

/** Call `closeInspector` afterward. The class must have a constructor without side effects. */
export function privateFieldsOf(instance: object): PrivateFields {
  let fields = byClass.get(instance.constructor);
  if (!fields) {
    const session = (openSession ??= connect());
    const names = fieldNames(session, instance);
    fields = { names, read: names.length > 0 ? compileReader(session, instance, names) : (): unknown[] => [] };
    byClass.set(instance.constructor, fields);
  }
  return fields;
}

export function closeInspector(): void {
  Reflect.deleteProperty(globalThis, SHARED);
  openSession?.disconnect();
  openSession = null;
}
