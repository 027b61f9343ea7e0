/**
 * The states of single state machines, and the transitions between them. A machine cannot be copied, so one that is
 * needed in a given state is rebuilt by replaying inputs that led there. Each transition runs the real code once, and
 * is then remembered.
 */
import { assert } from '@cellflow/base';
import type { NodeId } from '@cellflow/runtime';
import { digestOf, type Fingerprints } from './fingerprint.ts';
import { Interner, keyOf, type Numbered } from './interner.ts';
import type { Effect, Machine, MachineEvent, Shell } from './machines.ts';

export interface Input extends Numbered {
  readonly event: MachineEvent;
}

export interface Output extends Numbered {
  readonly effect: Effect | { readonly type: 'throw'; readonly error: string };
  /** For a message, the input that its receivers get. */
  readonly delivery: Input | null;
}

type History = { readonly create: () => Machine } | { readonly earlier: History; readonly input: Input };

export interface LocalState extends Numbered, Shell {
  readonly node: NodeId;
  /** The SHA-256 of the machine's fingerprint. */
  readonly digest: string;
  /** The first history that led to this state, and the latest. */
  readonly history: History;
  latestHistory: History;
  readonly transitions: Map<Input, Transition>;
}

export interface Transition {
  readonly to: LocalState;
  readonly outputs: readonly Output[];
}

const MAX_SPARE_MACHINES = 2000;

function replay(history: History): Machine {
  if ('create' in history) return history.create();
  const machine = replay(history.earlier);
  machine.handle(history.input.event);
  return machine;
}

export class LocalStates {
  readonly #fingerprints: Fingerprints;
  readonly #checkMerges: boolean;
  readonly #states = new Interner<LocalState>();
  readonly #inputs = new Interner<Input>();
  readonly #outputs = new Interner<Output>();
  /** Machines that recent transitions left in these states. Each saves one replay. */
  readonly #spareMachines = new Map<LocalState, Machine>();

  constructor(fingerprints: Fingerprints, checkMerges: boolean) {
    this.#fingerprints = fingerprints;
    this.#checkMerges = checkMerges;
  }

  get size(): number {
    return this.#states.size;
  }

  input(event: MachineEvent): Input {
    const fingerprint = this.#fingerprints.of(event);
    return this.#inputs.intern(fingerprint, (id) => {
      if (event.type === 'message') this.#fingerprints.addConstant(event.message, digestOf(fingerprint));
      return { id, event };
    });
  }

  initial(node: NodeId, create: () => Machine): LocalState {
    return this.#stateOf(node, create(), { create });
  }

  after(from: LocalState, input: Input): Transition {
    let transition = from.transitions.get(input);
    if (transition) return transition;
    const machine = this.#spareMachines.get(from) ?? replay(from.history);
    this.#spareMachines.delete(from);
    const { history, latestHistory } = from;
    from.transitions.set(input, (transition = this.#run(from, machine, history, input)));
    if (this.#checkMerges && latestHistory !== history) {
      const { to, outputs } = this.#run(from, replay(latestHistory), latestHistory, input);
      const agree = to === transition.to && keyOf(outputs) === keyOf(transition.outputs);
      assert(agree, 'machines with the same fingerprint behave alike');
    }
    return transition;
  }

  #run(from: LocalState, machine: Machine, earlier: History, input: Input): Transition {
    let effects: Effect[];
    try {
      effects = machine.handle(input.event);
    } catch (error) {
      return { to: from, outputs: [this.#output({ type: 'throw', error: String(error) })] };
    }
    const to = this.#stateOf(from.node, machine, { earlier, input });
    if (this.#spareMachines.size >= MAX_SPARE_MACHINES) this.#spareMachines.clear();
    this.#spareMachines.set(to, machine);
    return { to, outputs: effects.map((effect) => this.#output(effect)) };
  }

  #stateOf(node: NodeId, machine: Machine, history: History): LocalState {
    const digest = digestOf(this.#fingerprints.of(machine));
    const state = this.#states.intern(digest, (id) => {
      return { id, node, digest, ...machine.shell, history, latestHistory: history, transitions: new Map() };
    });
    state.latestHistory = history;
    return state;
  }

  #output(effect: Output['effect']): Output {
    return this.#outputs.intern(this.#fingerprints.of(effect), (id) => ({
      id,
      effect,
      delivery: effect.type === 'send' ? this.input({ type: 'message', message: effect.message }) : null,
    }));
  }
}
