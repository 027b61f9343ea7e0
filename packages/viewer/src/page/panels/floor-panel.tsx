import { Maximize, Minus, Plus } from 'lucide-preact';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { FloorPlan } from '../../api.ts';
import { FloorView, ZOOM_STEP } from '../floor/floor-view.ts';
import { formatNumber } from '../format.ts';
import { activeSide, displayedFrame, problemsOn, sides, status } from '../state.ts';
import { problemBadge } from './header.tsx';
import { IconButton } from './widgets.tsx';

interface Props {
  readonly plan: FloorPlan;
  readonly side: number;
}

/** Names one of two floors, and makes it the one that the panel explains. */
function SideCaption({ side }: Pick<Props, 'side'>): JSX.Element {
  const scene = displayedFrame.value?.scenes[side];
  const delivered = scene?.delivered.reduce((sum, count) => sum + count, 0) ?? 0;
  const [problem] = problemsOn(side);
  return (
    <button
      type="button"
      class="side-caption"
      aria-pressed={activeSide.value === side}
      title="Explain this side in the panel"
      onClick={() => (activeSide.value = side)}
    >
      <strong>{scene?.policy}</strong> <span class="muted">delivered {formatNumber(delivered)}</span>
      {scene?.layer === null && <span class="badge">Has no such layer</span>}
      {problem && <span class="badge bad">{problemBadge(problem)}</span>}
    </button>
  );
}

function FloorPanel({ plan, side }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<FloorView | null>(null);
  useLayoutEffect(() => {
    view.current = host.current && new FloorView(host.current, plan, side);
    return () => view.current?.close();
  }, [plan, side]);
  return (
    <div class="side">
      {sides.value.length > 1 && <SideCaption side={side} />}
      <div class="floor-panel">
        <div
          ref={host}
          class="floor"
          tabIndex={0}
          role="application"
          aria-label="The floor. Arrow keys select a cell."
        />
        <div class="zoom">
          <IconButton icon={Plus} label="Zoom in" onClick={() => view.current?.zoomBy(ZOOM_STEP)} />
          <IconButton icon={Minus} label="Zoom out" onClick={() => view.current?.zoomBy(1 / ZOOM_STEP)} />
          <IconButton icon={Maximize} label="Fit the floor" onClick={() => view.current?.fit()} />
        </div>
      </div>
    </div>
  );
}

/** How far the replay has come. The floor of a later round can be shown already. */
function ReplayProgress(): JSX.Element | null {
  const current = status.value;
  if (!current?.loading || current.replayed >= current.round) return null;
  const { replayed, round } = current;
  return (
    <label class="replay-progress">
      <span>
        Routes and explanations are ready up to round {formatNumber(replayed)} of {formatNumber(round)}
      </span>
      <progress value={replayed} max={round} />
    </label>
  );
}

export function Floors({ plan }: Pick<Props, 'plan'>): JSX.Element {
  return (
    <div class="floors">
      {sides.value.map((side) => (
        <FloorPanel key={side} plan={plan} side={side} />
      ))}
      <ReplayProgress />
    </div>
  );
}
