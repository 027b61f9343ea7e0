import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { CellDetail, FloorPlan } from '../../api.ts';
import { commandProgress } from '../commands.ts';
import { formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { cellName, selection, showsMessages } from '../state.ts';
import { isReplayed, useRoundQuery } from '../use-round-query.ts';
import { CellActions, CellCommandStatus, KillButton } from './cell-commands.tsx';
import { Explanation } from './explanation.tsx';
import { SequenceDiagram } from './sequence-diagram.tsx';
import { Variables } from './variables.tsx';
import { CellChip, PanelHeading, Swatch } from './widgets.tsx';

export const DETAIL_INTERVAL_MS = 300;

export function NotReplayed(): JSX.Element {
  return (
    <div class="reason">
      <small>Round {formatNumber(player.round.value)}</small>
      <p>The explanation will appear once the replay has reached this round.</p>
    </div>
  );
}

export function Reason({ detail }: { readonly detail: CellDetail | undefined }): JSX.Element {
  if (!isReplayed.value) return <NotReplayed />;
  return (
    // During playback this changes too often for a screen reader to announce.
    <div class="reason" aria-live={player.mode.value === 'paused' ? 'polite' : 'off'}>
      <small>{detail && `Cell ${cellName(detail.cell)} in round ${formatNumber(detail.round)}`}</small>
      <p>
        {/* In a jam, the policy's own reason would suggest that the wait is about to end. */}
        <strong>{detail?.jam ? 'This wait will not end by itself.' : detail?.reason}</strong>{' '}
        {detail?.jam ?? detail?.context}
      </p>
    </div>
  );
}

/** What the scenario says of the cell, beyond its shape. */
function rulesOf({ zones, oneWay, colors }: FloorPlan, cell: number): string[] {
  const zone = zones.find(({ cells }) => cells.includes(cell));
  const barred = oneWay.flatMap(([from, to]) => (to === cell ? cellName(from) : []));
  const shut = oneWay.flatMap(([from, to]) => (from === cell ? cellName(to) : []));
  return [
    ...(zone ? [`Its speed is ${zone.speed}.`] : []),
    ...(barred.length > 0 ? [`Nothing leaves it for ${barred.join(' or ')}.`] : []),
    ...(shut.length > 0 ? [`Nothing enters it from ${shut.join(' or ')}.`] : []),
    ...colors.flatMap(({ name, sources, targets, priority, dwell }) => [
      ...(priority !== 0 && sources.includes(cell) ? [`It places ${name}, which has priority ${priority}.`] : []),
      ...(dwell > 0 && targets.includes(cell)
        ? [`After a delivery of ${name} it takes no other for ${formatNumber(dwell)} rounds.`]
        : []),
    ]),
  ];
}

function StateTab({ plan, detail }: { readonly plan: FloorPlan; readonly detail: CellDetail }): JSX.Element {
  const { cell, round, color, entities, variables, down } = detail;
  const rules = rulesOf(plan, cell);
  return (
    <>
      <Explanation detail={detail} />
      {(detail.waitChain || detail.bends.length > 0) && <h3>Variables</h3>}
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
      {rules.length > 0 && <h3>Rules of this cell</h3>}
      {rules.length > 0 && <p class="muted">{rules.join(' ')}</p>}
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
  // Pause, because the diagram is unreadable if it is redrawn every second.
  player.pause();
}

export function CellPanel({ plan, cell }: { readonly plan: FloorPlan; readonly cell: number }): JSX.Element {
  const detail = useRoundQuery(cell, DETAIL_INTERVAL_MS, (run, round) => run.cell(cell, round));
  const down = detail?.down ?? false;
  useEffect(() => {
    // Once the cell is up again, the status of the last command for it is obsolete.
    if (detail && !down && commandProgress.value?.cell === cell && commandProgress.value.state === 'answered')
      commandProgress.value = null;
  }, [detail === undefined, down]);
  return (
    <>
      <PanelHeading>
        <h2>Cell {cellName(cell)}</h2>
        {down && <span class="badge bad">Dead</span>}
        {detail?.closed && <span class="badge">Closed</span>}
        {detail && <KillButton detail={detail} />}
      </PanelHeading>
      {detail && <CellActions detail={detail} />}
      <Reason detail={detail} />
      {detail && <CellCommandStatus detail={detail} />}
      <div class="tabs">
        <button type="button" aria-pressed={!showsMessages.value} onClick={() => (showsMessages.value = false)}>
          State
        </button>
        <button type="button" aria-pressed={showsMessages.value} onClick={showMessages}>
          Messages
        </button>
      </div>
      {showsMessages.value ? (
        <SequenceDiagram plan={plan} cell={cell} />
      ) : (
        detail && <StateTab plan={plan} detail={detail} />
      )}
    </>
  );
}
