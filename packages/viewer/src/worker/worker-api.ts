/** What the worker of a page that is one file offers: the same queries as the server, and the playground's controls. */
import { assert, at } from '@cellflow/base';
import { LATEST_ROUND, type RunQueries } from '../api.ts';
import type { WorkerApi } from '../playground-api.ts';
import type { Contents } from '../standalone/contents.ts';
import { openExport } from './open-export.ts';
import { Playground } from './playground.ts';
import type { ShownRun } from './shown-run.ts';

export function createWorkerApi(): WorkerApi {
  let exported: ShownRun | null = null;
  let playground: Playground | null = null;
  /** The queries that are being answered, and the latest change of the playground. */
  const reads = new Set<Promise<unknown>>();
  let changed: Promise<unknown> = Promise.resolve();

  /** Queries run together, but never during a change, which rewrites the rounds that they are reading. */
  function read<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = changed.then(work);
    const done = result.catch(() => undefined).then(() => void reads.delete(done));
    reads.add(done);
    return result;
  }

  function change(work: () => Promise<void> | void): Promise<void> {
    const result = Promise.all([changed, ...reads]).then(work);
    changed = result.catch(() => undefined);
    return result;
  }

  function requirePlayground(): Playground {
    assert(playground, 'only the playground is controlled');
    return playground;
  }

  function queriesOf(side: number): RunQueries {
    const ask = <Result>(query: (run: ShownRun) => Result | Promise<Result>): Promise<Result> =>
      read(() => query(exported ?? at(requirePlayground().runs, side)));
    return {
      status: (displayedRound) => ask((run) => run.status(displayedRound)),
      plan: () => ask(({ replay }) => replay.plan),
      throughput: () => ask(({ replay }) => replay.timeline.throughput()),
      scenes: (first, last, maxCount, layer) =>
        ask(async (run) => {
          if (last !== LATEST_ROUND) await run.reach?.(last);
          return run.replay.scenes(first, last, maxCount, layer);
        }),
      journey: (id, round) => ask(({ replay }) => replay.journeyFinder.find(id, round)),
      cell: (cell, round) => ask(({ replay }) => replay.detail(cell, round)),
      messages: (cell, round) => ask(({ replay }) => replay.messages(cell, round)),
    };
  }

  return {
    open: (text) =>
      change(async () => {
        const contents = JSON.parse(text) as Contents;
        if (contents.type === 'export') exported = await openExport(contents);
        else playground = new Playground(contents);
      }),
    runs: [queriesOf(0), queriesOf(1)],
    playground: {
      menu: () => read(() => requirePlayground().menu()),
      load: (policies, document) => change(() => requirePlayground().load(policies, document)),
      command: (command, round) => change(() => requirePlayground().command(command, round)),
      download: (rounds) => changed.then(() => requirePlayground().download(rounds)),
    },
  };
}
