import type { JSX } from 'preact';

/** A variable that is not here is shown without a gloss. */
const MEANINGS: Readonly<Record<string, string>> = {
  color: 'of the entities here',
  Members: 'the entities here',
  dist: 'hops to the target',
  next: 'the neighbor to go on to',
  path: 'colors that pass here',
  pint: 'colors that overlap here',
  lcs: 'colors under one lock',
  lock: 'the color that holds it',
  token: 'whose turn it is to enter',
  signal: 'who may move this way',
  ticket: 'of the entities here',
  claims: 'tickets bound this way',
};

interface ValueProps {
  readonly value: unknown;
  /** What stands for null. */
  readonly nothing: string;
}

function Value({ value, nothing }: ValueProps): JSX.Element {
  if (value === null || value === undefined) return <span class="quiet">{nothing}</span>;
  if (typeof value !== 'object') return <bdi>{typeof value === 'string' ? value : JSON.stringify(value)}</bdi>;
  const parts = Object.entries(value as Record<string, unknown>);
  if (parts.length === 0) return <span class="quiet">∅</span>;
  return (
    <ul class="values">
      {parts.map(([key, part]) => (
        <li key={key}>
          {!Array.isArray(value) && <bdi class="quiet">{key}</bdi>} <Value value={part} nothing={nothing} />
        </li>
      ))}
    </ul>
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
              <Value value={value} nothing={name === 'dist' ? '∞' : '⊥'} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
