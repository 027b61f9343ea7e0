import type { JSX } from 'preact';

/** A short description of each variable. One that is not listed is shown without a description. */
const MEANINGS: Readonly<Record<string, string>> = {
  color: 'of the entities here',
  Members: 'the entities here',
  dist: 'hops to the target',
  next: 'next hop to the target',
  path: 'colors that pass here',
  pint: 'colors that overlap here',
  lcs: 'colors under one lock',
  lock: 'color holding the lock',
  token: 'whose turn it is to enter',
  signal: 'who may move this way',
  ticket: 'of the entities here',
  claims: 'tickets routed through here',
  cost: 'of the route, with tolls',
  generation: 'version of the route',
  tolls: 'of a hop to each neighbor',
  load: 'of the paths here',
  turn: 'their place in the queue',
  want: 'where they go next',
  interval: 'rounds per new entity',
  clearedFor: 'whose way is cleared here',
  makingWayFor: 'whom they let pass',
  room: 'cost of reaching room',
  state: 'what it keeps for itself',
  note: 'what it tells its neighbors',
  move: 'where its entities head',
};

/** For these variables, null means infinity. */
const DISTANCES = ['dist', 'cost'];
/** A longer list is closed at first, so that a run with many colors does not push the other variables out of view. */
const MAX_OPEN_ENTRIES = 8;

interface ValueProps {
  readonly value: unknown;
  /** The symbol to show for null. */
  readonly nullSymbol: string;
}

function Value({ value, nullSymbol }: ValueProps): JSX.Element {
  if (value === null || value === undefined) return <span class="muted">{nullSymbol}</span>;
  if (typeof value !== 'object') return <bdi>{typeof value === 'string' ? value : JSON.stringify(value)}</bdi>;
  const parts = Object.entries(value as Record<string, unknown>);
  if (parts.length === 0) return <span class="muted">∅</span>;
  const list = (
    <ul class="values">
      {parts.map(([key, part]) => (
        <li key={key}>
          {!Array.isArray(value) && <bdi class="muted">{key}</bdi>} <Value value={part} nullSymbol={nullSymbol} />
        </li>
      ))}
    </ul>
  );
  if (parts.length <= MAX_OPEN_ENTRIES) return list;
  return (
    <details>
      <summary class="muted">{parts.length} entries</summary>
      {list}
    </details>
  );
}

export function Variables({ variables }: { readonly variables: Readonly<Record<string, unknown>> }): JSX.Element {
  return (
    <table class="variables" aria-label="Variables">
      <tbody>
        {Object.entries(variables).map(([name, value]) => (
          <tr key={name}>
            <th scope="row">
              <var>{name}</var>
              <small>{MEANINGS[name]}</small>
            </th>
            <td>
              <Value value={value} nullSymbol={DISTANCES.includes(name) ? '∞' : '⊥'} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
