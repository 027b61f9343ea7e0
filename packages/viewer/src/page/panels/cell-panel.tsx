import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { CellDetail, Plan } from '../../api.ts';
import { server } from '../client.ts';
import { progress } from '../commands.ts';
import { grouped } from '../format.ts';
import { player } from '../player.ts';
import { cellName, selection, showsMessages } from '../state.ts';
import { useAnswer } from '../use-round-query.ts';
import { OrderButton, OrderNote } from './command-controls.tsx';
import { Sequence } from './sequence-diagram.tsx';
import { Variables } from './variables.tsx';
import { CellChip, PanelHeading, Swatch } from './widgets.tsx';

export const DETAIL_EVERY_MS = 300;

export function Reason({ detail }: { readonly detail: CellDetail | undefined }): JSX.Element {
  return (
    // While the run plays this changes too often to be read aloud.
    <div class="reason" aria-live={player.mode.value === 'paused' ? 'polite' : 'off'}>
      <small>{detail && `Cell ${cellName(detail.cell)} in round ${grouped(detail.round)}`}</small>
      <p>
        <strong>{detail?.reason}</strong> {detail?.context}
      </p>
    </div>
  );
}

function State({ plan, detail }: { readonly plan: Plan; readonly detail: CellDetail }): JSX.Element {
  const { cell, round, color, entities, variables, down } = detail;
  return (
    <>
      {!down && <Variables variables={variables} />}
      {entities.length > 0 && <h3>Follow an entity</h3>}
      <div class="chips">
        {entities.map((id) => (
          <button key={id} type="button" class="chip" onClick={() => (selection.value = { type: 'entity', id, round })}>
            <Swatch color={color ?? 0} />
            <bdi>{id}</bdi>
          </button>
        ))}
      </div>
      <h3>Neighbors</h3>
      <div class="chips">
        {plan.cells[cell]?.neighbors.map((neighbor) => (
          <CellChip key={neighbor} cell={neighbor} />
        ))}
      </div>
    </>
  );
}

function showMessages(): void {
  showsMessages.value = true;
  // A diagram that is redrawn every second cannot be read.
  player.pause();
}

export function CellPanel({ plan, cell }: { readonly plan: Plan; readonly cell: number }): JSX.Element {
  const detail = useAnswer(cell, DETAIL_EVERY_MS, (round) => server.cell(cell, round));
  const down = detail?.down ?? false;
  useEffect(() => {
    // A cell that has come back makes old news of any order about it.
    if (detail && !down && progress.value?.cell === cell && progress.value.state === 'answered') progress.value = null;
  }, [detail === undefined, down]);
  return (
    <>
      <PanelHeading>
        <h2>Cell {cellName(cell)}</h2>
        {down && <span class="badge bad">Dead</span>}
        {detail && <OrderButton cell={cell} down={down} />}
      </PanelHeading>
      <Reason detail={detail} />
      {detail && <OrderNote cell={cell} down={down} />}
      <div class="tabs">
        <button type="button" aria-pressed={!showsMessages.value} onClick={() => (showsMessages.value = false)}>
          State
        </button>
        <button type="button" aria-pressed={showsMessages.value} onClick={showMessages}>
          Messages
        </button>
      </div>
      {showsMessages.value ? <Sequence plan={plan} cell={cell} /> : detail && <State plan={plan} detail={detail} />}
    </>
  );
}
