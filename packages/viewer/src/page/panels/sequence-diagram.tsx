/**
 * A sequence diagram of the recorded messages. Each arrow is a `<details>` element, so it can be opened by keyboard.
 */
import { TriangleAlert } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Arrow, AttemptMessages, FloorPlan } from '../../api.ts';
import { formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { cellName } from '../state.ts';
import { useRoundQuery } from '../use-round-query.ts';

const COORDINATOR = -1;
const MESSAGES_INTERVAL_MS = 1000;
const MAX_NAMED_COLORS = 12;

interface DiagramProps {
  readonly plan: FloorPlan;
  /** The node of each lane, from left to right. */
  readonly lanes: readonly number[];
}

function MessageBody({
  plan,
  arrow: { kind, policy, body },
}: {
  readonly plan: FloorPlan;
  readonly arrow: Arrow;
}): JSX.Element {
  const help = (plan.policies[policy] ?? plan).kinds[kind];
  // A list is shown as the fields of one entry after another.
  const fields = (Array.isArray(body) ? (body as unknown[]) : [body]).flatMap((entry): [string, unknown][] =>
    typeof entry === 'object' && entry !== null ? Object.entries(entry) : [['body', entry]],
  );
  return (
    <div class="message-body">
      <p>{help?.meaning}</p>
      <dl>
        {fields.map(([name, value], index) => (
          <div key={index}>
            <dt>{name}</dt>
            <dd>
              <code>{JSON.stringify(value, null, 1)}</code>
              <small>{help?.fields[name]}</small>
            </dd>
          </div>
        ))}
      </dl>
      <small>
        Colors are numbered:{' '}
        {plan.colors
          .slice(0, MAX_NAMED_COLORS)
          .map(({ name }, color) => `${color} is ${name}`)
          .join(', ')}
        {plan.colors.length > MAX_NAMED_COLORS && ', and so on'}.
      </small>
    </div>
  );
}

function Message({ plan, lanes, arrow }: DiagramProps & { readonly arrow: Arrow }): JSX.Element {
  const [from, to] = [lanes.indexOf(arrow.from), lanes.indexOf(arrow.to)];
  const lanesToPercent = (count: number): string => `${(100 * count) / lanes.length}%`;
  const style = { marginLeft: lanesToPercent(Math.min(from, to) + 0.5), width: lanesToPercent(Math.abs(to - from)) };
  const isRuntimeMessage = arrow.from === COORDINATOR || arrow.to === COORDINATOR;
  return (
    <details name="message" class={isRuntimeMessage ? 'message runtime' : 'message'}>
      <summary>
        <span class={to > from ? 'arrow rightward' : 'arrow leftward'} style={style}>
          <b>{arrow.kind}</b>
          <span class="screen-reader-only">{` from ${cellName(arrow.from)} to ${cellName(arrow.to)}: `}</span>
        </span>
        <span class="message-text" style={{ '--middle': lanesToPercent((from + to + 1) / 2) }}>
          <bdi title={arrow.text}>{arrow.text}</bdi>
        </span>
      </summary>
      <MessageBody plan={plan} arrow={arrow} />
    </details>
  );
}

function Attempt({
  attempt,
  selectedRound,
  ...diagram
}: DiagramProps & { readonly attempt: AttemptMessages; readonly selectedRound: number }): JSX.Element {
  const { round, abandoned, arrows } = attempt;
  const title = `Round ${formatNumber(round)}${abandoned || attempt.attempt > 1 ? `, attempt ${attempt.attempt}` : ''}`;
  return (
    <section class={`attempt ${abandoned ? 'abandoned' : ''} ${round === selectedRound ? 'selected' : ''}`}>
      <h3>
        <button type="button" title="Go to this round" onClick={() => player.seek(round)}>
          {title}
        </button>
        {abandoned && <span class="badge bad">Abandoned and retried</span>}
      </h3>
      {arrows.length === 0 && <p class="muted">No messages: the cell is asleep, or dead.</p>}
      {arrows.map((arrow, index) => (
        <Message key={index} {...diagram} arrow={arrow} />
      ))}
    </section>
  );
}

export function SequenceDiagram({
  plan,
  cell,
}: {
  readonly plan: FloorPlan;
  readonly cell: number;
}): JSX.Element | null {
  const sequence = useRoundQuery(cell, MESSAGES_INTERVAL_MS, (run, round) => run.messages(cell, round));
  if (!sequence) return null;
  const { recorded, tries: attempts, gaps, round } = sequence;

  // Putting the selected cell in the middle keeps its arrows short.
  const nodes = new Set(attempts.flatMap(({ arrows }) => arrows.flatMap(({ from, to }) => [from, to])));
  const others = [...nodes].filter((node) => node !== cell && node !== COORDINATOR).sort((a, b) => a - b);
  const half = others.length >> 1;
  const lanes = [...(recorded ? [COORDINATOR] : []), ...others.slice(0, half), cell, ...others.slice(half)];
  return (
    <>
      {!recorded && (
        <p class="notice">
          No messages were recorded, so these come from the simulator. A live grid adds the coordinator's ticks, the
          cells' reports, and periodic full syncs.
        </p>
      )}
      {gaps.map((gap) => (
        <p key={gap} class="notice bad">
          <TriangleAlert size={14} aria-hidden="true" /> Gap: {gap}.
        </p>
      ))}
      <div class="sequence" style={{ '--lanes': lanes.length }}>
        <div class="lanes">
          {lanes.map((node) => (
            <span key={node} class={node === cell ? 'selected' : ''}>
              {cellName(node)}
            </span>
          ))}
        </div>
        {attempts.length === 0 && <p class="muted">No messages around round {formatNumber(round)}.</p>}
        {attempts.map((attempt, index) => (
          <Attempt
            key={`${attempt.round} ${index}`}
            plan={plan}
            lanes={lanes}
            attempt={attempt}
            selectedRound={round}
          />
        ))}
      </div>
    </>
  );
}
