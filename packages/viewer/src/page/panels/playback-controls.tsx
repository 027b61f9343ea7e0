import { ChevronLeft, ChevronRight, Pause, Play, Radio, SkipBack, SkipForward } from 'lucide-preact';
import type { JSX } from 'preact';
import type { FloorPlan } from '../../api.ts';
import { formatNumber } from '../format.ts';
import { player, SPEEDS } from '../player.ts';
import { displayedFrame, isLive, isSimulated, status } from '../state.ts';
import { ChartLegend, Charts } from './chart.tsx';
import { IconButton } from './widgets.tsx';

/** It names the round on the floor, and never one that is still being fetched. */
function RoundCounter(): JSX.Element {
  const [round, target] = [displayedFrame.value?.round, player.targetRound.value];
  const hasEnd = player.mode.value !== 'live' && !isSimulated.value;
  return (
    <span class="counter">
      {round !== undefined && (
        <>
          Round <output aria-live="off">{formatNumber(round)}</output>
          {hasEnd && <span class="muted"> of {formatNumber(Math.max(round, status.value?.round ?? 0))}</span>}
        </>
      )}
      {round !== target && <span class="pending">Going to round {formatNumber(target)}…</span>}
    </span>
  );
}

export function PlaybackControls({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const mode = player.mode.value;
  const paused = mode === 'paused';
  return (
    <footer>
      <div class="controls">
        <IconButton icon={SkipBack} label="First round" onClick={() => player.seek(0)} />
        <IconButton icon={ChevronLeft} label="Previous round" onClick={() => player.step(-1)} />
        <IconButton
          class="primary"
          icon={paused ? Play : Pause}
          label={paused ? 'Play' : 'Pause'}
          onClick={() => player.toggle()}
        />
        <IconButton icon={ChevronRight} label="Next round" onClick={() => player.step(1)} />
        <IconButton icon={SkipForward} label="Latest round" onClick={() => player.seekToEnd()} />
        <RoundCounter />
        {mode !== 'live' && (
          <select
            aria-label="Speed"
            value={player.speed.value}
            onChange={({ currentTarget }) => (player.speed.value = Number(currentTarget.value))}
          >
            {SPEEDS.map((speed) => (
              <option key={speed} value={speed}>
                {speed}×
              </option>
            ))}
          </select>
        )}
        {mode !== 'live' && isLive.value && (
          <button type="button" class="action" onClick={() => player.seekToEnd()}>
            <Radio size={14} aria-hidden="true" /> Go live
          </button>
        )}
        <ChartLegend plan={plan} />
      </div>
      <Charts />
    </footer>
  );
}
