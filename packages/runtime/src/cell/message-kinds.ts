import type { Policy } from '@cellflow/protocol';
import { policyLabel } from '../wire/messages.ts';

/** The messages of a policy, in the form in which every attempt looks them up. */
export interface MessageKinds {
  /** The envelope's `policy`. */
  readonly label: string;
  readonly notes: readonly string[];
  /** The kinds of note, and then the steps. */
  readonly all: readonly string[];
}

const known = new WeakMap<Policy, MessageKinds>();

export function messageKindsOf(policy: Policy): MessageKinds {
  let kinds = known.get(policy);
  if (!kinds) {
    const notes = Object.keys(policy.noteKinds);
    known.set(policy, (kinds = { label: policyLabel(policy), notes, all: [...notes, ...Object.keys(policy.steps)] }));
  }
  return kinds;
}
