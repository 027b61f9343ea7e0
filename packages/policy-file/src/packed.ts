/** A compiled policy as one file, for containers. They need no compiler and no imports, and keep the hash of the sources. */
import { type CompiledPolicy, InputError } from '@cellflow/scenario';
import * as z from 'zod';

const packedSchema = z.object({
  compiledPolicy: z.literal(1),
  hash: z.string().regex(/^[\da-f]{64}$/),
  file: z.string(),
  code: z.string(),
  sourceMap: z.string(),
  positions: z.array(z.string()),
});

/** One line of JSON, in ASCII. */
export function packPolicy(compiled: CompiledPolicy): string {
  return JSON.stringify({ compiledPolicy: 1, ...compiled }).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function unpackPolicy(text: string, file: string): CompiledPolicy {
  try {
    return packedSchema.parse(JSON.parse(text));
  } catch {
    throw new InputError(`${file} is no policy. Name a JavaScript or TypeScript file.`);
  }
}
