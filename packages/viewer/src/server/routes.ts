/** The HTTP API. The page polls and the server pushes nothing, so nothing is queued for a slow or closed page. */
import type { CellId } from '@cellflow/geometry';
import type { ErrorRequestHandler, Express, RequestHandler } from 'express';
import * as z from 'zod';
import type { CellCommand, CommandResult, Status } from '../api.ts';
import { readMessageSequence } from '../replay/message-sequence.ts';
import type { Replay } from '../replay/replay.ts';

/** The run that the server shows. The observer implements this. */
export interface RunView {
  /** Null until there is a run. */
  readonly replay: Replay | null;
  /** The run folder that holds the recorded messages, if there is one. */
  readonly path: string | null;
  status(): Status;
  /** Resolves to null if no grid is running. */
  sendCommand(command: CellCommand, cell: CellId): Promise<CommandResult | null>;
}

const MAX_SCENES_PER_REQUEST = 30;
/** Bounds memory, because each request in progress may hold a copy of the run's state. */
const MAX_CONCURRENT_REQUESTS = 32;

const uintParam = z
  .string()
  .regex(/^\d{1,15}$/)
  .transform(Number);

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

export function addRoutes(app: Express, view: RunView, authorize: RequestHandler, warn: (text: string) => void): void {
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
    jsonHandler({}, ({ timeline }) => timeline.throughputSeries.throughput()),
  );
  app.get(
    '/api/scenes',
    jsonHandler({ first: uintParam, last: uintParam, most: uintParam }, (replay, { first, last, most: maxCount }) =>
      replay.scenes(first, last, Math.min(maxCount, MAX_SCENES_PER_REQUEST)),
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
      readMessageSequence(replay.timeline.scenario, view.path, validateCell(replay, cell), round),
    ),
  );
  app.post(
    '/api/cells/:cell/:command',
    authorize,
    jsonHandler({ cell: uintParam, command: z.enum(['kill', 'revive']) }, async (replay, { cell, command }) => {
      const result = await view.sendCommand(command, validateCell(replay, cell));
      if (!result) throw new HttpError(409, 'No grid is running.');
      return result;
    }),
  );

  const sendError: ErrorRequestHandler = (error: Error & { status?: number }, _, response, next) => {
    if (error.status === undefined) warn(`a request failed: ${error.message}`);
    if (response.headersSent) next(error);
    else response.status(error.status ?? 500).json({ error: error.message });
  };
  app.use(sendError);
}
