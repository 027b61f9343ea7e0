import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Journey } from '../../api.ts';
import { server } from '../client.ts';
import { counted, grouped } from '../format.ts';
import { player } from '../player.ts';
import { cellName, journey } from '../state.ts';
import { useAnswer } from '../use-round-query.ts';
import { DETAIL_EVERY_MS, Reason } from './cell-panel.tsx';
import { PanelHeading, Swatch } from './widgets.tsx';

const JOURNEY_EVERY_MS = 400;

function WhyOn({ cell }: { readonly cell: number }): JSX.Element {
  return <Reason detail={useAnswer(cell, DETAIL_EVERY_MS, (round) => server.cell(cell, round))} />;
}

function Whereabouts({
  found: { stops, delivered },
  reached,
}: {
  readonly found: Journey;
  readonly reached: number;
}): JSX.Element {
  const [first, here] = [stops[0], stops[reached]];
  if (here && !(delivered && reached === stops.length - 1)) return <WhyOn cell={here.cell} />;
  const took = counted((here?.round ?? 0) - (first?.round ?? 0), 'round');
  return (
    <div class="reason">
      <small>In round {grouped(here?.round ?? first?.round ?? 0)}</small>
      <p>
        <strong>{here ? `Delivered at ${cellName(here.cell)}.` : 'It has yet to be placed.'}</strong>{' '}
        {here && `It crossed ${counted(stops.length - 1, 'side')} in ${took}.`}
      </p>
    </div>
  );
}

function Stops({ found }: { readonly found: Journey }): JSX.Element {
  const { stops, delivered } = found;
  const reached = stops.findLastIndex(({ round }) => round <= player.round.value);
  const verb = (index: number): string =>
    index === 0 ? 'Placed on' : delivered && index === stops.length - 1 ? 'Delivered at' : 'Entered';
  return (
    <>
      <Whereabouts found={found} reached={reached} />
      <h3>Journey</h3>
      <ol class="rows journey">
        {stops.map(({ cell, round }, index) => (
          <li key={round} class={index > reached ? 'ahead' : ''}>
            <button type="button" aria-current={index === reached && 'step'} onClick={() => player.seek(round)}>
              <span class="stop" aria-hidden="true" />
              <span>
                {verb(index)} {cellName(cell)}
              </span>
              <span class="quiet">round {grouped(round)}</span>
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}

export function EntityPanel({ id, round }: { readonly id: string; readonly round: number }): JSX.Element {
  const found = useAnswer(id, JOURNEY_EVERY_MS, () => server.journey(id, round));
  useEffect(() => void (journey.value = found ?? null), [found]);
  return (
    <>
      <PanelHeading>
        {found && <Swatch color={found.color} />}
        <h2>
          <bdi>{id}</bdi>
        </h2>
      </PanelHeading>
      {found && <Stops found={found} />}
    </>
  );
}
