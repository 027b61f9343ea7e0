/** A mistake of a policy's that cellflow has found. The message continues a sentence about the policy. */
export class Mistake extends Error {}
