/** The HTTP API. The page polls and the server pushes nothing, so nothing is queued for a slow or closed page. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { InputError } from '@cellflow/scenario';
import type { ErrorRequestHandler, Express, RequestHandler } from 'express';
import * as z from 'zod';
import type { Command, CommandResult, Status } from '../api.ts';
import type { Replay } from '../replay/replay.ts';

/** The run that the server shows. The observer implements this. */
export interface RunView {
  /** Null until there is a run. */
  readonly replay: Replay | null;
  status(): Status;
  /** Resolves to null if no grid is running, and rejects with an `InputError` if the command makes no sense. */
  sendCommand(command: Command): Promise<CommandResult | null>;
}

const MAX_SCENES_PER_REQUEST = 30;
/** Bounds memory, because each request in progress may hold a copy of the run's state. */
const MAX_CONCURRENT_REQUESTS = 32;

const uintParam = z
  .string()
  .regex(/^\d{1,15}$/)
  .transform(Number);

const commandSchema = z.object({ action: z.string(), arguments: z.array(z.string()).default([]) });

class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

function validateCell({ plan }: Replay, cell: number): CellId {
  if (cell < plan.cells.length) return cell;
  throw new HttpError(404, 'The floor has no such cell.');
}

async function sendCommand(view: RunView, command: Command): Promise<CommandResult> {
  const result = await view.sendCommand(command).catch((error: unknown) => {
    throw new HttpError(error instanceof InputError ? 400 : 503, (error as Error).message);
  });
  if (!result) throw new HttpError(409, 'No grid is running.');
  return result;
}

export interface Middleware {
  /** Guards every route that changes the grid. */
  readonly authorize: RequestHandler;
  readonly parseJson: RequestHandler;
}

export function addRoutes(
  app: Express,
  view: RunView,
  { authorize, parseJson }: Middleware,
  warn: (text: string) => void,
): void {
  let inProgress = 0;
  /** Makes a handler that validates the query and path parameters, and sends the result of `compute` as JSON. */
  const jsonHandler =
    <Fields extends z.ZodRawShape>(
      fields: Fields,
      compute: (replay: Replay, query: z.output<z.ZodObject<Fields>>) => unknown,
    ): RequestHandler =>
    async (request, response) => {
      const query = z.object(fields).safeParse({ ...request.query, ...request.params });
      if (!query.success) throw new HttpError(400, z.prettifyError(query.error));
      if (!view.replay) throw new HttpError(503, 'There is no run to show yet.');
      if (inProgress >= MAX_CONCURRENT_REQUESTS) throw new HttpError(503, 'The viewer is busy.');
      inProgress++;
      try {
        response.json(await compute(view.replay, query.data));
      } finally {
        inProgress--;
      }
    };

  app.get('/api/status', (_, response) => void response.json(view.status()));
  app.get(
    '/api/plan',
    jsonHandler({}, ({ plan }) => plan),
  );
  app.get(
    '/api/throughput',
    jsonHandler({}, ({ timeline }) => timeline.throughput()),
  );
  app.get(
    '/api/scenes',
    jsonHandler(
      { first: uintParam, last: uintParam, most: uintParam, layer: z.string().optional(), color: uintParam.default(0) },
      (replay, { first, last, most: maxCount, layer: name, color }) =>
        replay.scenes(first, last, Math.min(maxCount, MAX_SCENES_PER_REQUEST), name ? { name, color } : undefined),
    ),
  );
  app.get(
    '/api/journey',
    jsonHandler({ id: z.string(), round: uintParam }, ({ journeyFinder }, { id, round }) =>
      journeyFinder.find(id, round),
    ),
  );
  app.get(
    '/api/cells/:cell',
    jsonHandler({ cell: uintParam, round: uintParam }, (replay, { cell, round }) =>
      replay.detail(validateCell(replay, cell), round),
    ),
  );
  app.get(
    '/api/cells/:cell/messages',
    jsonHandler({ cell: uintParam, round: uintParam }, (replay, { cell, round }) =>
      replay.messages(validateCell(replay, cell), round),
    ),
  );
  app.post(
    '/api/cells/:cell/:command',
    authorize,
    jsonHandler({ cell: uintParam, command: z.enum(['kill', 'revive']) }, (replay, { cell, command }) =>
      sendCommand(view, { action: command, arguments: [at(replay.plan.cells, validateCell(replay, cell)).name] }),
    ),
  );
  app.post('/api/commands', authorize, parseJson, async (request, response) => {
    const command = commandSchema.safeParse(request.body);
    if (!command.success) throw new HttpError(400, z.prettifyError(command.error));
    response.json(await sendCommand(view, command.data));
  });

  const sendError: ErrorRequestHandler = (error: Error & { status?: number }, _, response, next) => {
    if (error.status === undefined) warn(`a request failed: ${error.message}`);
    if (response.headersSent) next(error);
    else response.status(error.status ?? 500).json({ error: error.message });
  };
  app.use(sendError);
}
