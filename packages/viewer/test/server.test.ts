import { type IncomingMessage, request } from 'node:http';
import { installedPath } from '@cellflow/installation';
import { buildScenario, InputError } from '@cellflow/scenario';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Command, Status } from '../src/api.ts';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';
import { DEFAULT_HOST, serve, type ServerSettings } from '../src/server/server.ts';
import { eventually, LANE } from './support.ts';

async function start(settings: Partial<ServerSettings> = {}) {
  const commands: string[] = [];
  const view = {
    replay: new Replay(new Timeline(buildScenario(LANE))),
    status: () => ({}) as Status,
    sendCommand: async ({ action, arguments: words }: Command) => {
      if (action === 'dance') throw new InputError('"dance" is no action.');
      commands.push([action, ...words].join(' '));
      return { outcome: 'done', command: null } as const;
    },
  };
  const server = await serve(
    { view, pageFolder: installedPath('dist', 'page') },
    { host: DEFAULT_HOST, port: 0, ...settings },
    () => undefined,
  );
  onTestFinished(server.close);
  const statusOf = async (line: string, headers: Record<string, string> = {}): Promise<number | undefined> => {
    const [method, path] = line.split(' ');
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      request({ host: DEFAULT_HOST, port: server.port, method, path, headers }, resolve).on('error', reject).end(),
    );
    return response.resume().statusCode;
  };
  return { ...server, commands, statusOf, view };
}

test('on loopback the server needs no token, but rejects unknown hosts and other origins', async () => {
  const { statusOf, commands, url, port } = await start();
  expect(url).toBe(`http://127.0.0.1:${port}/`);
  for (const host of ['localhost:1234', '127.0.0.1', '[::1]:80'])
    expect(await statusOf('GET /api/plan', { host })).toBe(200);
  for (const host of ['other.example', 'localhost.other.example', '127.0.0.1.other.example', '192.0.2.1']) {
    expect(await statusOf('GET /api/plan', { host })).toBe(403);
  }
  for (const origin of ['http://other.example', 'null', `http://127.0.0.1:${port + 1}`]) {
    expect(await statusOf('POST /api/cells/1/kill', { origin })).toBe(403);
  }
  expect(await statusOf('GET /api/cells/1/kill')).toBe(404);
  expect(commands).toEqual([]);
  expect(await statusOf('POST /api/cells/1/kill', { origin: `http://127.0.0.1:${port}` })).toBe(200);
  expect(commands).toEqual(['kill 1-0']);
});

test.each([{ host: '0.0.0.0' }, { allowedHosts: ['floor.example'] }])(
  'with %o, kill and revive need the token',
  async (settings) => {
    const { statusOf, commands, url, token } = await start(settings);
    expect(url).toMatch(/#token=[\w-]{24}$/);
    expect(await statusOf('GET /api/plan', { host: 'localhost:9999' })).toBe(200);
    expect(await statusOf('GET /api/plan', { host: 'other.example' })).toBe(403);
    expect(await statusOf('GET /api/plan', { host: 'floor.example' })).toBe('allowedHosts' in settings ? 200 : 403);
    expect(await statusOf('POST /api/cells/1/kill')).toBe(401);
    expect(await statusOf('POST /api/cells/1/revive', { authorization: 'Bearer wrong' })).toBe(401);
    expect(commands).toEqual([]);
    expect(await statusOf('POST /api/cells/1/revive', { authorization: `Bearer ${token}` })).toBe(200);
    expect(commands).toEqual(['revive 1-0']);
  },
);

test('invalid requests are rejected', async () => {
  const { statusOf, commands } = await start();
  expect(await statusOf('GET /api/cells/6?round=0')).toBe(404);
  expect(await statusOf('GET /api/cells/1?round=-1')).toBe(400);
  expect(await statusOf('GET /api/scenes?first=0&last=1e99&most=1')).toBe(400);
  expect(await statusOf('POST /api/cells/99/kill')).toBe(404);
  expect(await statusOf('POST /api/cells/1/explode')).toBe(400);
  expect(await statusOf('GET /../cli.js')).toBe(404);
  expect(commands).toEqual([]);
});

test('an explicit port that is taken is an error, but the default port falls back to a free one', async () => {
  const first = await start({ port: undefined });
  await expect(start({ port: first.port })).rejects.toThrow(`Port ${first.port} is taken`);
  expect((await start({ port: undefined })).port).not.toBe(first.port);
});

test('requests beyond the concurrency limit are rejected, and later requests are served', async () => {
  const { statusOf, view } = await start();
  let release = (): void => undefined;
  const slow = new Promise<never[]>((resolve) => (release = () => resolve([])));
  const scenes = vi.spyOn(view.replay, 'scenes').mockReturnValue(slow);
  const statuses: (number | undefined)[] = [];
  const requests = Array.from({ length: 50 }, async () =>
    statuses.push(await statusOf('GET /api/scenes?first=0&last=0&most=1')),
  );
  await eventually(() => statuses.length + scenes.mock.calls.length === 50);
  expect(statuses).toEqual(Array(18).fill(503));
  release();
  await Promise.all(requests);
  expect(await statusOf('GET /api/plan')).toBe(200);
});

test('the actions need what kill and revive need: the host, the origin and the token', async () => {
  const { port, token, commands } = await start({ token: 'secret' });
  const post = async (body: string, headers: Record<string, string> = {}) => {
    const all = { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers };
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      request({ host: DEFAULT_HOST, port, method: 'POST', path: '/api/commands', headers: all }, resolve)
        .on('error', reject)
        .end(body),
    );
    return response.resume().statusCode;
  };
  const close = JSON.stringify({ action: 'close', arguments: ['1-0', '1-1'] });
  expect(await post(close, { host: 'other.example' })).toBe(403);
  expect(await post(close, { origin: 'http://other.example' })).toBe(403);
  expect(await post(close, { authorization: 'Bearer wrong' })).toBe(401);
  for (const body of ['{', '{}', '{"action":"close","arguments":[1]}', '{"action":"dance"}'])
    expect(await post(body)).toBe(400);
  expect(commands).toEqual([]);
  expect(await post(close)).toBe(200);
  expect(commands).toEqual(['close 1-0 1-1']);
});
