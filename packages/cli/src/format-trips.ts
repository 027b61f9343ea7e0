/** Formats the trips of a summary as a few lines of text, however many colors there are. */
import { combinedTrips, type Summary, type Trips } from '@cellflow/history';
import { formatFirstFew } from '@cellflow/scenario';

/** With more colors than this, they are combined. */
const MAX_COLOR_LINES = 4;
const MAX_LISTED_COLORS = 3;

function colorLine(color: string, { mean, p95, max, longestWait, backlog }: Trips): string {
  const lengths = mean === null ? 'none delivered' : `mean ${mean.toFixed(1)}, p95 ${p95 ?? 0}, max ${max ?? 0} rounds`;
  return `${color}: ${lengths}; longest wait ${longestWait}${backlog === null ? '' : `; backlog ${backlog}`}`;
}

/** The figures of all colors together, each with the color that is worst in it. */
function combinedLines(summary: Pick<Summary, 'trips' | 'delivered'>): string[] {
  const byColor = Object.entries(summary.trips);
  const combined = combinedTrips(summary);
  const worst = (key: keyof Trips): string => {
    const [color] = byColor.find(([, trips]) => trips[key] === combined[key]) ?? [];
    return `${combined[key] ?? 0} (${color ?? ''})`;
  };
  const backlogs = byColor
    .flatMap(([color, { backlog }]) => (backlog ? [{ color, backlog }] : []))
    .sort((a, b) => b.backlog - a.backlog)
    .map(({ color, backlog }) => `${color} ${backlog}`);
  const largest = backlogs.length > 0 ? ` (${formatFirstFew(backlogs, MAX_LISTED_COLORS)})` : '';
  const backlog = combined.backlog === null ? '' : `; backlog ${combined.backlog}${largest}`;
  const waits = `longest wait ${worst('longestWait')}${backlog}`;
  if (combined.mean === null) return [`${byColor.length} colors: none delivered`, waits];

  const undelivered = byColor.filter(([, { mean }]) => mean === null).map(([color]) => color);
  return [
    `${byColor.length} colors: mean ${combined.mean.toFixed(1)} rounds, highest p95 ${worst('p95')}, max ${worst('max')}`,
    waits,
    ...(undelivered.length > 0 ? [`none delivered of ${formatFirstFew(undelivered, MAX_LISTED_COLORS)}`] : []),
  ];
}

export function formatTrips(summary: Pick<Summary, 'trips' | 'delivered'>): string[] {
  const byColor = Object.entries(summary.trips);
  if (byColor.length > MAX_COLOR_LINES) return combinedLines(summary);
  return byColor.map(([color, trips]) => colorLine(color, trips));
}
