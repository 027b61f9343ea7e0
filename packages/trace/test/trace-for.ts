import { ALL_ROUNDS, type Filter, traceOf, type TraceRequest } from '../src/index.ts';

/** The trace of a folder or a connection: by default all of it, in text. */
export function traceFor(
  run: Parameters<typeof traceOf>[0],
  filter: Partial<Filter> = {},
  request: Partial<TraceRequest> = {},
): AsyncGenerator<string> {
  return traceOf(run, {
    format: 'text',
    filter: () => ({ rounds: ALL_ROUNDS, nodes: [], kinds: [], entities: [], ...filter }),
    hasExplicitRounds: true,
    follow: true,
    stop: new AbortController().signal,
    notify: () => undefined,
    ...request,
  });
}

export async function printed(chunks: AsyncIterable<string>): Promise<string> {
  let all = '';
  for await (const chunk of chunks) all += chunk;
  return all;
}
