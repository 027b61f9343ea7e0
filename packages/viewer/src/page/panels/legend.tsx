import type { JSX } from 'preact';

/** A small version of each mark on the floor, drawn in a 20 by 20 box. */
const MARKS: readonly (readonly [meaning: string, picture: JSX.Element])[] = [
  [
    'Source',
    <>
      <circle cx="10" cy="10" r="8" stroke-dasharray="0.1 3.5" />
      <path d="M7 10h6M10 7v6" />
    </>,
  ],
  [
    'Target',
    <>
      <circle cx="10" cy="10" r="8" />
      <circle cx="10" cy="10" r="4" />
    </>,
  ],
  ['Route', <path d="M1 10h18M10 6l4 4-4 4" />],
  ['Signal to cross', <path d="M6 4l9 6-9 6z" class="solid" />],
  [
    'Shared cell and its holder',
    <>
      <path d="M6.5 9V7a3.5 3.5 0 0 1 7 0v2" />
      <rect x="4" y="9" width="12" height="9" rx="2" class="solid" />
    </>,
  ],
  [
    'Dead cell',
    <>
      <rect x="1" y="1" width="18" height="18" rx="2" class="dead" />
      <path d="M7 7l6 6M13 7l-6 6" />
    </>,
  ],
];

export function Legend(): JSX.Element {
  return (
    <ul class="legend" aria-label="Marks on the floor">
      {MARKS.map(([meaning, picture]) => (
        <li key={meaning}>
          <svg viewBox="0 0 20 20" aria-hidden="true">
            {picture}
          </svg>
          {meaning}
        </li>
      ))}
    </ul>
  );
}
