import type { Packed } from '../standalone/contents.ts';

export async function unpackBytes(packed: Packed): Promise<Uint8Array> {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export const unpackText = async (packed: Packed): Promise<string> =>
  new TextDecoder().decode(await unpackBytes(packed));
