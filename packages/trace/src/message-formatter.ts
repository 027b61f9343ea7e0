/**
 * Describes messages and gaps as text, with cell names for ids. It escapes nothing; each format does its own escaping.
 */
import type { Names, Policy } from '@cellflow/protocol';
import {
  COORDINATOR,
  isKind,
  type Message,
  type NodeId,
  policyOf,
  type Report,
  runtimeKinds,
  type Tick,
} from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { firstPolicyOf } from '@cellflow/simulator';
import type { ZodType } from 'zod';
import { type Gap, GAP_CAUSES } from './entries.ts';

const REJECTION_REASONS = {
  suspected: 'was declared dead, and may join again',
  duplicate: 'another process is already running this cell',
  scenario: 'the grid runs another scenario',
  policy: 'the grid runs another policy file',
  version: 'the grid runs another version',
};

/** A count with its noun, such as "1 entity" or "3 entities". */
export function pluralize(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Every kind of message that a grid sends under the policy, with its schema. */
export function kindsOf({ noteKinds, steps }: Policy): Readonly<Record<string, ZodType>> {
  return { ...runtimeKinds, ...noteKinds, ...steps };
}

export class MessageFormatter {
  readonly #scenario: Scenario;
  readonly #names: Names;

  constructor(scenario: Scenario) {
    this.#scenario = scenario;
    this.#names = { colors: scenario.colors.map(({ name }) => name), cell: (id) => this.name(id) };
  }

  /** The policy that defines the kind of a message between cells. */
  policyOf(message: Message): Policy {
    return policyOf(message) ?? firstPolicyOf(this.#scenario);
  }

  /** The name of that policy. A message does not carry the name of a user's. */
  policyName(message: Message): string {
    const { name, hash } = this.policyOf(message);
    return hash === undefined ? name : this.#scenario.policy;
  }

  /** A process that runs a different scenario may send an id that this floor does not have. */
  name(node: NodeId): string {
    return node === COORDINATOR ? 'coordinator' : (this.#scenario.floor.cells[node]?.name ?? `unknown-${node}`);
  }

  /** The body as it was sent, with names in place of cell ids. A ticket's `origin` stays a number. */
  body(message: Message): unknown {
    const named = (cells: readonly NodeId[]): string[] => cells.map((cell) => this.name(cell));
    if (isKind(message, 'tick')) {
      const { down, hear, brief } = message.body;
      return { ...message.body, down: named(down), hear: named(hear), brief: named(brief) };
    }
    if (isKind(message, 'report')) {
      return { ...message.body, tells: named(message.body.tells), asks: named(message.body.asks) };
    }
    return this.policyOf(message).displayBody?.(message.kind, message.body, this.#names) ?? message.body;
  }

  message(message: Message): string {
    if (isKind(message, 'tick')) return this.#tick(message.body);
    if (isKind(message, 'report')) return this.#report(message.body);
    if (isKind(message, 'dismiss')) return REJECTION_REASONS[message.body.reason];
    if (message.kind === 'hello') return 'asks to join';
    return this.policyOf(message).describe(message.kind, message.body, this.#names);
  }

  gap({ cause, since, round, sender, missing }: Gap): string {
    const what = missing === null ? 'messages' : pluralize(missing, 'message');
    const whose = sender === null ? '' : ` from ${this.name(sender)}`;
    const when = since === round ? `round ${round}` : `rounds ${since} to ${round}`;
    return `${what}${whose} missing in ${when}: ${GAP_CAUSES[cause]}`;
  }

  #cellList(label: string, cells: readonly NodeId[]): string | false {
    return cells.length > 0 && `${label} ${cells.map((cell) => this.name(cell)).join(', ')}`;
  }

  #tick({
    welcome: restoredCargo,
    down,
    hear: awaitedNeighbors,
    scramble,
    draining,
    policy,
    closed,
    clear,
  }: Tick): string {
    const parts = [
      restoredCargo && `join, with ${pluralize(restoredCargo.entities.length, 'entity', 'entities')}`,
      policy && `${restoredCargo ? 'under' : 'switch to'} policy ${policy.name}`,
      closed && 'closed for service',
      clear && 'clear first',
      this.#cellList('down:', down),
      this.#cellList('expect note updates from', awaitedNeighbors),
      scramble && 'scramble first',
      draining && 'place nothing',
    ];
    return parts.filter(Boolean).join('; ') || 'begin';
  }

  #report({ cargo, delivered, restless: active, wakeAt, tells: updatedNeighbors }: Report): string {
    const parts = [
      delivered.length > 0 && `delivered ${delivered.join(', ')}`,
      cargo && (cargo.entities.length > 0 ? `holds ${cargo.entities.map(({ id }) => id).join(', ')}` : 'empty'),
      this.#cellList('has note updates for', updatedNeighbors),
      !active && (wakeAt === undefined ? 'may sleep' : `may sleep until round ${wakeAt}`),
    ];
    return parts.filter(Boolean).join('; ') || 'nothing moved';
  }
}
