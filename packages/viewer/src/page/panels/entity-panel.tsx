import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Journey } from '../../api.ts';
import { formatCount, formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { cellName, journey } from '../state.ts';
import { isReplayed, useRoundQuery } from '../use-round-query.ts';
import { DETAIL_INTERVAL_MS, NotReplayed, Reason } from './cell-panel.tsx';
import { Explanation } from './explanation.tsx';
import { PanelHeading, Swatch } from './widgets.tsx';

const JOURNEY_INTERVAL_MS = 400;

function CellReason({ cell }: { readonly cell: number }): JSX.Element {
  const detail = useRoundQuery(cell, DETAIL_INTERVAL_MS, (run, round) => run.cell(cell, round));
  // The routes of the other colors on the cell say nothing about this entity.
  const own = useMemo(
    () => detail && { ...detail, bends: detail.bends.filter(({ color }) => color === detail.color) },
    [detail],
  );
  return (
    <>
      <Reason detail={detail} />
      {own && <Explanation detail={own} />}
    </>
  );
}

function EntityStatus({
  entityJourney: { stops, delivered, removedIn = Infinity, cut },
  currentStop,
}: {
  readonly entityJourney: Journey;
  readonly currentStop: number;
}): JSX.Element {
  const [first, here] = [stops[0], stops[currentStop]];
  if (here && player.round.value >= removedIn) {
    return (
      <div class="reason">
        <small>In round {formatNumber(removedIn)}</small>
        <p>
          <strong>Removed when {cellName(here.cell)} was cleared.</strong>
        </p>
      </div>
    );
  }
  if (here && !(delivered && currentStop === stops.length - 1)) return <CellReason cell={here.cell} />;
  const duration = formatCount((here?.round ?? 0) - (first?.round ?? 0), 'round');
  return (
    <div class="reason">
      <small>In round {formatNumber(here?.round ?? first?.round ?? 0)}</small>
      <p>
        <strong>{here ? `Delivered at ${cellName(here.cell)}.` : 'It has not been placed yet.'}</strong>{' '}
        {here && !cut && `It crossed ${formatCount(stops.length - 1, 'side')} in ${duration}.`}
      </p>
    </div>
  );
}

function Stops({ entityJourney }: { readonly entityJourney: Journey }): JSX.Element {
  const { stops, delivered, cut } = entityJourney;
  const currentStop = stops.findLastIndex(({ round }) => round <= player.round.value);
  const verb = (index: number): string =>
    index === 0 ? (cut ? 'Was on' : 'Placed on') : delivered && index === stops.length - 1 ? 'Delivered at' : 'Entered';
  return (
    <>
      <EntityStatus entityJourney={entityJourney} currentStop={currentStop} />
      <h3>Journey</h3>
      <ol class="rows journey">
        {stops.map(({ cell, round }, index) => (
          <li key={round} class={index > currentStop ? 'future' : ''}>
            <button type="button" aria-current={index === currentStop && 'step'} onClick={() => player.seek(round)}>
              <span class="stop" aria-hidden="true" />
              <span>
                {verb(index)} {cellName(cell)}
              </span>
              <span class="muted">round {formatNumber(round)}</span>
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}

export function EntityPanel({ id, round }: { readonly id: string; readonly round: number }): JSX.Element {
  const entityJourney = useRoundQuery(id, JOURNEY_INTERVAL_MS, (run) => run.journey(id, round));
  useEffect(() => void (journey.value = entityJourney ?? null), [entityJourney]);
  return (
    <>
      <PanelHeading>
        {entityJourney && <Swatch color={entityJourney.color} />}
        <h2>
          <bdi>{id}</bdi>
        </h2>
      </PanelHeading>
      {entityJourney && <Stops entityJourney={entityJourney} />}
      {!isReplayed.value && <NotReplayed />}
      {entityJourney === null && <p class="notice">Its journey is not known in this round.</p>}
    </>
  );
}
