/** The global state of the grid, and the changes that steps are made of. States are never modified. */
import { assert, at } from '@cellflow/base';
import { buildCells, type Cell } from '@cellflow/protocol';
import { COORDINATOR, type CoordinatorEffect } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { firstPolicyOf } from '@cellflow/simulator';
import { Fingerprints } from './fingerprint.ts';
import { Interner, keyOf, type Numbered } from './interner.ts';
import { type Journal, Journals } from './journals.ts';
import { type Input, LocalStates, type Output } from './local-states.ts';
import { CellMachine, CoordinatorMachine, TIMING } from './machines.ts';
import { type Process, Processes } from './processes.ts';

/** A coordinator's request that has not been served yet. */
export interface Request extends Numbered {
  readonly output: Output;
  readonly effect: Extract<CoordinatorEffect, { type: 'append' | 'read' | 'probe' }>;
  /** The incarnation of the coordinator that waits for the answer. Null for an append that nobody waits for. */
  readonly waiter: number | null;
}

interface Requests extends Numbered {
  readonly all: readonly Request[];
}

export interface State {
  /** The cells by id, and then the running coordinators, oldest first. An index into it is called a slot. */
  readonly processes: readonly Process[];
  readonly journal: Journal;
  readonly requests: Requests;
  /** The property that was violated on the way to this state. */
  readonly problem: string | null;
}

export interface ModelOptions {
  /** Whether a message may overtake an earlier one from the same sender to the same receiver. NATS keeps that order. */
  readonly reorder: boolean;
  /** Whether to run each transition of a merged local state from a second history too, and assert the same result. */
  readonly checkMerges: boolean;
}

export class Model {
  readonly scenario: Scenario;
  readonly cells: readonly Cell[];
  readonly locals: LocalStates;
  readonly processes: Processes;
  readonly journals: Journals;
  readonly #requests = new Interner<Request>();
  readonly #requestSets = new Interner<Requests>();
  readonly #newProcesses = new Map<string, Process>();
  readonly #confirmedCommits = new Set<string>();

  constructor(scenario: Scenario, { reorder, checkMerges }: ModelOptions) {
    this.scenario = scenario;
    this.cells = buildCells(scenario);
    const fingerprints = new Fingerprints();
    const constants = [scenario, firstPolicyOf(scenario), TIMING, ...this.cells];
    for (const [index, constant] of constants.entries()) fingerprints.addConstant(constant, String(index));
    this.locals = new LocalStates(fingerprints, checkMerges);
    this.processes = new Processes(this.locals, reorder);
    this.journals = new Journals(scenario, fingerprints);
  }

  /** No process has started, and the journal is empty. */
  emptyState(): State {
    const processes = this.cells.map(({ id }) => this.#newCell(id, 0));
    return { processes, journal: this.journals.empty, requests: this.#requestSet([]), problem: null };
  }

  /** Writes the state as a fixed number of integers. */
  encode({ processes, journal, requests }: State, row: Int32Array): void {
    assert(processes.length + 2 <= row.length, 'a row has room for every process');
    row[0] = journal.id;
    row[1] = requests.id;
    for (let index = 2; index < row.length; index++) row[index] = processes[index - 2]?.id ?? -1;
  }

  decode(row: Int32Array): State {
    const processes = [];
    for (const id of row.subarray(2)) if (id >= 0) processes.push(this.processes.get(id));
    const journal = this.journals.get(at(row, 0));
    return { processes, journal, requests: this.#requestSets.get(at(row, 1)), problem: null };
  }

  withProcess({ processes, journal, requests, problem }: State, slot: number, process: Process): State {
    return { processes: processes.with(slot, process), journal, requests, problem };
  }

  withInput(state: State, slot: number, input: Input): State {
    return this.withProcess(state, slot, this.processes.withInput(at(state.processes, slot), input));
  }

  /** Discards an append that nobody waits for once it conflicts, since the journal's sequence number only rises. */
  withRequests(state: State, requests: readonly Request[]): State {
    const matters = ({ effect, waiter }: Request): boolean =>
      waiter !== null ||
      (effect.type === 'append' && this.journals.append(state.journal, effect).outcome === 'appended');
    return { ...state, requests: this.#requestSet(requests.filter(matters)) };
  }

  /** The same request, still in flight after its sender has died or has stopped waiting. */
  abandoned({ output, effect }: Request): Request {
    return this.#request(output, effect, null);
  }

  /** Carries out the outputs of the process in the slot. A message goes to whichever processes run its receiver now. */
  emit(initial: State, slot: number, outputs: readonly Output[]): State {
    const { incarnation } = at(initial.processes, slot).local;
    let state = initial;
    for (const output of outputs) {
      const { effect, delivery } = output;
      if (effect.type === 'send' && delivery) {
        for (let receiver = 0; receiver < state.processes.length; receiver++) {
          const { node, started } = at(state.processes, receiver).local;
          if (node === effect.message.to && started) state = this.withInput(state, receiver, delivery);
        }
      } else if (effect.type === 'append' || effect.type === 'read' || effect.type === 'probe') {
        state = this.withRequests(state, [...state.requests.all, this.#request(output, effect, incarnation)]);
      } else if (effect.type === 'committed') {
        const key = `${state.journal.id} ${output.id}`;
        if (this.#confirmedCommits.has(key) || this.journals.holds(state.journal, effect.entry)) {
          this.#confirmedCommits.add(key);
        } else {
          return { ...state, problem: `fencing: coordinator ${incarnation} committed an entry that the journal lacks` };
        }
      } else if (effect.type === 'throw') {
        return { ...state, problem: effect.error };
      } else if (effect.type === 'stop') {
        return this.kill(state, slot);
      }
    }
    return state;
  }

  /** Ends a process, and loses the messages in flight to it. A cell's slot gets a process that has yet to start. */
  kill(state: State, slot: number): State {
    const { node, incarnation } = at(state.processes, slot).local;
    if (node !== COORDINATOR) return this.withProcess(state, slot, this.#newCell(node, incarnation));
    return this.withRequests(
      { ...state, processes: state.processes.toSpliced(slot, 1) },
      state.requests.all.map((request) => (request.waiter === incarnation ? this.abandoned(request) : request)),
    );
  }

  /** Adds a coordinator that has read the journal, with an incarnation that nothing in the state mentions. */
  withNewCoordinator(state: State): State {
    const { journal, processes, requests } = state;
    const latest = Math.max(
      0,
      ...journal.entries.map(({ writer }) => writer),
      ...processes.slice(this.cells.length).map(({ local }) => local.incarnation),
      ...requests.all.map(({ effect }) => (effect.type === 'append' ? effect.entry.writer : 0)),
    );
    const create = (): CoordinatorMachine => new CoordinatorMachine(this.journals.recover(journal), latest + 1);
    return { ...state, processes: [...processes, this.#newProcess(COORDINATOR, `${latest} ${journal.id}`, create)] };
  }

  #newCell(id: number, previousIncarnation: number): Process {
    const create = (): CellMachine => new CellMachine(at(this.cells, id), previousIncarnation);
    return this.#newProcess(id, String(previousIncarnation), create);
  }

  #newProcess(node: number, variant: string, create: () => CellMachine | CoordinatorMachine): Process {
    const key = `${node} ${variant}`;
    let process = this.#newProcesses.get(key);
    if (!process) this.#newProcesses.set(key, (process = this.processes.of(this.locals.initial(node, create))));
    return process;
  }

  #request(output: Output, effect: Request['effect'], waiter: number | null): Request {
    return this.#requests.intern(`${output.id} ${String(waiter)}`, (id) => ({ id, output, effect, waiter }));
  }

  #requestSet(requests: readonly Request[]): Requests {
    const all = requests.toSorted((a, b) => a.id - b.id);
    return this.#requestSets.intern(keyOf(all), (id) => ({ id, all }));
  }
}
