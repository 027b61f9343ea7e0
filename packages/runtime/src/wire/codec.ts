import { type Policy, POLICY_REVISIONS } from '@cellflow/protocol';
import type { ZodType } from 'zod';
import { mismatchOf } from './identity.ts';
import { envelopeSchema, type Message, policyLabel, PROTOCOL_VERSION, runtimeKinds } from './messages.ts';
import { fromMsgpack, toMsgpack } from './msgpack.ts';

export type Decoded =
  | { readonly type: 'message'; readonly message: Message }
  /**
   * A `hello` or a rejection from a process with another scenario, policy file or protocol version. Its other messages are
   * `malformed`.
   */
  | { readonly type: 'incompatible'; readonly message: Message; readonly mismatch: 'scenario' | 'policy' | 'version' }
  | { readonly type: 'malformed' };

const MALFORMED: Decoded = { type: 'malformed' };

const RUNTIME_SCHEMAS = new Map<string, ZodType>(Object.entries(runtimeKinds));
const POLICIES = new Map(POLICY_REVISIONS.map((policy) => [policyLabel(policy), policy]));
const POLICY_SCHEMAS = new Map(
  POLICY_REVISIONS.map((policy) => [policy, new Map(Object.entries({ ...policy.noteKinds, ...policy.steps }))]),
);

/** The policy that a message between cells names. Undefined if it names none that this version has. */
export function policyOf({ policy }: Pick<Message, 'policy'>): Policy | undefined {
  return POLICIES.get(policy ?? '');
}

/** Encodes, decodes and validates the messages of one run. */
export class Codec {
  readonly #runId: string;
  readonly #firstPolicy: Policy | undefined;

  /**
   * A reader of recordings gives the policy that the run started under. The codec then also takes protocol version 1,
   * which had no switches, and whose messages name no policy.
   */
  constructor(runId: string, firstPolicy?: Policy) {
    this.#runId = runId;
    this.#firstPolicy = firstPolicy;
  }

  encode(message: Message, trail = message.trail): Uint8Array {
    const { epoch, round, attempt, kind, from, to, policy, parts, whole, body } = message;
    return toMsgpack({
      version: PROTOCOL_VERSION,
      run: this.#runId,
      epoch,
      round,
      attempt,
      kind,
      from,
      to,
      policy,
      parts,
      whole,
      trail,
      body,
    });
  }

  decode(bytes: Uint8Array): Decoded {
    const message = fromMsgpack(envelopeSchema, bytes);
    const body = message && this.#bodySchemaOf(message)?.safeParse(message.body);
    if (!message || !body?.success) return MALFORMED;
    message.body = body.data;
    const isKnownVersion = message.version === PROTOCOL_VERSION || (message.version === 1 && !!this.#firstPolicy);
    if (isKnownVersion && message.run === this.#runId) return { type: 'message', message };
    if (message.kind !== 'hello' && message.kind !== 'dismiss') return MALFORMED;
    return {
      type: 'incompatible',
      message,
      mismatch: isKnownVersion ? mismatchOf(message.run, this.#runId) : 'version',
    };
  }

  /** It also fills in the policy of a recorded message that names none. */
  #bodySchemaOf(message: { readonly kind: string; policy?: string }): ZodType | undefined {
    const schema = RUNTIME_SCHEMAS.get(message.kind);
    if (schema) return schema;
    if (this.#firstPolicy) message.policy ??= policyLabel(this.#firstPolicy);
    const policy = policyOf(message);
    return policy && POLICY_SCHEMAS.get(policy)?.get(message.kind);
  }
}
