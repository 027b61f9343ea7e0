import type { JSX } from 'preact';
import type { PolicyReports } from '../../api.ts';
import { displayedPolicies, plan } from '../state.ts';

type Need = keyof PolicyReports | 'oneWay' | 'zones';

/** A small version of each mark on the floor, drawn in a 20 by 20 box. Some appear only under some policies, or on some floors. */
const MARKS: readonly (readonly [meaning: string, picture: JSX.Element, needs?: Need])[] = [
  [
    'Source',
    <>
      <circle cx="10" cy="10" r="8" stroke-dasharray="0.1 3.5" />
      <path d="M7 10h6M10 7v6" />
    </>,
  ],
  [
    'Source holds back',
    <>
      <circle cx="10" cy="10" r="8" />
      <path d="M8 7v6M12 7v6" />
    </>,
    'heldSources',
  ],
  [
    'Target',
    <>
      <circle cx="10" cy="10" r="8" />
      <circle cx="10" cy="10" r="4" />
    </>,
  ],
  ['One-way side', <path d="M10 1v18M7 2l5 3-5 3M7 12l5 3-5 3" />, 'oneWay'],
  ['Own speed', <rect x="1" y="1" width="18" height="18" rx="2" fill="#f59e0b44" />, 'zones'],
  ['Route', <path d="M1 10h18M10 6l4 4-4 4" />],
  ['Avoided route', <rect x="0" y="6" width="20" height="8" rx="4" class="solid" opacity="0.4" />, 'bends'],
  ['Signal to cross', <path d="M6 4l9 6-9 6z" class="solid" />],
  ['Waits for', <path d="M7 2v16M7 10h8" />, 'waits'],
  ['Steps aside or makes way', <path d="M4 4l5 6-5 6M11 4l5 6-5 6" />, 'stepsAside'],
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
  [
    'Closed cell',
    <>
      <rect x="1" y="1" width="18" height="18" rx="2" />
      <path d="M1 12L12 1M8 19L19 8" />
    </>,
  ],
];

export function Legend(): JSX.Element {
  const isShown = (needs: Need): boolean =>
    needs === 'oneWay' || needs === 'zones'
      ? Boolean(plan.value?.[needs].length)
      : displayedPolicies.value.some(({ reports }) => reports[needs]);
  return (
    <ul class="legend" aria-label="Marks on the floor">
      {MARKS.filter(([, , needs]) => !needs || isShown(needs)).map(([meaning, picture]) => (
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
