import { ChevronLeft, ChevronRight, Pause, Play, Radio, SkipBack, SkipForward } from 'lucide-preact';
import type { JSX } from 'preact';
import type { FloorPlan } from '../../api.ts';
import { formatNumber } from '../format.ts';
import { player, SPEEDS } from '../player.ts';
import { isLive, status } from '../state.ts';
import { Chart, ChartLegend } from './chart.tsx';
import { IconButton } from './widgets.tsx';

function RoundCounter(): JSX.Element {
  const round = player.round.value;
  return (
    <span class="counter">
      Round <output aria-live="off">{formatNumber(round)}</output>
      {player.mode.value !== 'live' && (
        <span class="muted"> of {formatNumber(Math.max(round, status.value?.round ?? 0))}</span>
      )}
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
      <Chart plan={plan} />
    </footer>
  );
}
