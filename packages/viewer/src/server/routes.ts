/** The page's questions. It asks for each thing when it wants it, so a slow or closed page leaves nothing queued here. */
import type { CellId } from '@cellflow/geometry';
import type { ErrorRequestHandler, Express, RequestHandler } from 'express';
import * as z from 'zod';
import type { CellCommand, CommandResult, Status } from '../api.ts';
import { conversationOf } from '../replay/message-sequence.ts';
import type { Replay } from '../replay/replay.ts';

/** What the server shows. */
export interface RunView {
  /** Null until there is a run. */
  readonly replay: Replay | null;
  /** The run folder that has the messages, if one does. */
  readonly path: string | null;
  status(): Status;
  /** Null if there is no grid to take it. */
  sendCommand(order: CellCommand, cell: CellId): Promise<CommandResult | null>;
}

const MAX_SCENES = 30;
/** Each request under way holds a copy of the run's state. */
const MAX_AT_ONCE = 32;

const whole = z
  .string()
  .regex(/^\d{1,15}$/)
  .transform(Number);

class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

function cellIn({ plan }: Replay, cell: number): CellId {
  if (cell < plan.cells.length) return cell;
  throw new Refusal(404, 'The floor has no such cell.');
}

export function addRoutes(app: Express, view: RunView, authorize: RequestHandler, warn: (text: string) => void): void {
  let underWay = 0;
  const answering =
    <Fields extends z.ZodRawShape>(
      fields: Fields,
      answer: (replay: Replay, query: z.output<z.ZodObject<Fields>>) => unknown,
    ): RequestHandler =>
    async (request, response) => {
      const query = z.object(fields).safeParse({ ...request.query, ...request.params });
      if (!query.success) throw new Refusal(400, z.prettifyError(query.error));
      if (!view.replay) throw new Refusal(503, 'There is no run to show yet.');
      if (underWay >= MAX_AT_ONCE) throw new Refusal(503, 'The viewer is busy.');
      underWay++;
      try {
        response.json(await answer(view.replay, query.data));
      } finally {
        underWay--;
      }
    };

  app.get('/api/status', (_, response) => void response.json(view.status()));
  app.get(
    '/api/plan',
    answering({}, ({ plan }) => plan),
  );
  app.get(
    '/api/throughput',
    answering({}, ({ timeline }) => timeline.throughputSeries.throughput()),
  );
  app.get(
    '/api/scenes',
    answering({ first: whole, last: whole, most: whole }, (replay, { first, last, most }) =>
      replay.scenes(first, last, Math.min(most, MAX_SCENES)),
    ),
  );
  app.get(
    '/api/journey',
    answering({ id: z.string(), round: whole }, ({ journeyFinder }, { id, round }) => journeyFinder.find(id, round)),
  );
  app.get(
    '/api/cells/:cell',
    answering({ cell: whole, round: whole }, (replay, { cell, round }) => replay.detail(cellIn(replay, cell), round)),
  );
  app.get(
    '/api/cells/:cell/messages',
    answering({ cell: whole, round: whole }, (replay, { cell, round }) =>
      conversationOf(replay.timeline.scenario, view.path, cellIn(replay, cell), round),
    ),
  );
  app.post(
    '/api/cells/:cell/:order',
    authorize,
    answering({ cell: whole, order: z.enum(['kill', 'revive']) }, async (replay, { cell, order }) => {
      const result = await view.sendCommand(order, cellIn(replay, cell));
      if (!result) throw new Refusal(409, 'No grid is running.');
      return result;
    }),
  );

  const explain: ErrorRequestHandler = (error: Error & { status?: number }, _, response, next) => {
    if (error.status === undefined) warn(`a request failed: ${error.message}`);
    if (response.headersSent) next(error);
    else response.status(error.status ?? 500).json({ error: error.message });
  };
  app.use(explain);
}
