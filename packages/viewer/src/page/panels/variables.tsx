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
};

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
  return (
    <ul class="values">
      {parts.map(([key, part]) => (
        <li key={key}>
          {!Array.isArray(value) && <bdi class="muted">{key}</bdi>} <Value value={part} nullSymbol={nullSymbol} />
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
              <Value value={value} nullSymbol={name === 'dist' ? '∞' : '⊥'} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
