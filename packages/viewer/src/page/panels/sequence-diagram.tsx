/** A sequence diagram of the recorded messages. Each arrow is a disclosure, so the keyboard reaches it. */
import { TriangleAlert } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Arrow, Plan, Try } from '../../api.ts';
import { server } from '../client.ts';
import { grouped } from '../format.ts';
import { player } from '../player.ts';
import { cellName } from '../state.ts';
import { useAnswer } from '../use-round-query.ts';

const COORDINATOR = -1;
const MESSAGES_EVERY_MS = 1000;

interface Diagram {
  readonly plan: Plan;
  /** The parties, from left to right. */
  readonly lanes: readonly number[];
}

function Body({ plan, arrow: { kind, body } }: { readonly plan: Plan; readonly arrow: Arrow }): JSX.Element {
  const help = plan.kinds[kind];
  const fields = typeof body === 'object' && body !== null ? Object.entries(body) : [['body', body] as const];
  return (
    <div class="body">
      <p>{help?.meaning}</p>
      <dl>
        {fields.map(([name, value]) => (
          <div key={name}>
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
          .slice(0, 12)
          .map(({ name }, color) => `${color} is ${name}`)
          .join(', ')}
        .
      </small>
    </div>
  );
}

function Message({ plan, lanes, arrow }: Diagram & { readonly arrow: Arrow }): JSX.Element {
  const [from, to] = [lanes.indexOf(arrow.from), lanes.indexOf(arrow.to)];
  const share = (count: number): string => `${(100 * count) / lanes.length}%`;
  const style = { marginLeft: share(Math.min(from, to) + 0.5), width: share(Math.abs(to - from)) };
  const byRuntime = arrow.from === COORDINATOR || arrow.to === COORDINATOR;
  return (
    <details name="message" class={byRuntime ? 'message runtime' : 'message'}>
      <summary>
        <span class={to > from ? 'arrow rightward' : 'arrow leftward'} style={style}>
          <b>{arrow.kind}</b>
          <span class="spoken">{` from ${cellName(arrow.from)} to ${cellName(arrow.to)}: `}</span>
        </span>
        <span class="gist" style={{ '--middle': share((from + to + 1) / 2) }}>
          <bdi title={arrow.text}>{arrow.text}</bdi>
        </span>
      </summary>
      <Body plan={plan} arrow={arrow} />
    </details>
  );
}

function Attempt({
  attempt,
  chosen,
  ...diagram
}: Diagram & { readonly attempt: Try; readonly chosen: number }): JSX.Element {
  const { round, abandoned, arrows } = attempt;
  const title = `Round ${grouped(round)}${abandoned || attempt.attempt > 1 ? `, attempt ${attempt.attempt}` : ''}`;
  return (
    <section class={`try ${abandoned ? 'abandoned' : ''} ${round === chosen ? 'chosen' : ''}`}>
      <h3>
        <button type="button" title="Go to this round" onClick={() => player.seek(round)}>
          {title}
        </button>
        {abandoned && <span class="badge bad">Abandoned and retried</span>}
      </h3>
      {arrows.length === 0 && <p class="quiet">No messages: the cell is asleep, or dead.</p>}
      {arrows.map((arrow, index) => (
        <Message key={index} {...diagram} arrow={arrow} />
      ))}
    </section>
  );
}

export function Sequence({ plan, cell }: { readonly plan: Plan; readonly cell: number }): JSX.Element | null {
  const conversation = useAnswer(cell, MESSAGES_EVERY_MS, (round) => server.messages(cell, round));
  if (!conversation) return null;
  const { recorded, tries, gaps, round } = conversation;
  if (!recorded) {
    return (
      <p class="note">
        This run has no messages. They are recorded by <code>cellflow up</code>, unless it is given{' '}
        <code>--no-trace</code>; a simulation sends none.
      </p>
    );
  }

  // With the cell in the middle, its arrows stay short.
  const neighborNotes = new Set(tries.flatMap(({ arrows }) => arrows.flatMap(({ from, to }) => [from, to])));
  const others = [...neighborNotes].filter((node) => node !== cell && node !== COORDINATOR).sort((a, b) => a - b);
  const half = others.length >> 1;
  const lanes = [COORDINATOR, ...others.slice(0, half), cell, ...others.slice(half)];
  return (
    <>
      {gaps.map((gap) => (
        <p key={gap} class="note bad">
          <TriangleAlert size={14} aria-hidden="true" /> Gap: {gap}.
        </p>
      ))}
      <div class="sequence" style={{ '--lanes': lanes.length }}>
        <div class="lanes">
          {lanes.map((node) => (
            <span key={node} class={node === cell ? 'chosen' : ''}>
              {cellName(node)}
            </span>
          ))}
        </div>
        {tries.length === 0 && <p class="quiet">No messages around round {grouped(round)}.</p>}
        {tries.map((attempt, index) => (
          <Attempt key={`${attempt.round} ${index}`} plan={plan} lanes={lanes} attempt={attempt} chosen={round} />
        ))}
      </div>
    </>
  );
}
