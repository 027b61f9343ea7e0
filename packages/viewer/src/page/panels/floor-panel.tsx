import { Maximize, Minus, Plus } from 'lucide-preact';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { FloorPlan } from '../../api.ts';
import { FloorView, ZOOM_STEP } from '../floor/floor-view.ts';
import { IconButton } from './widgets.tsx';

export function FloorPanel({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<FloorView | null>(null);
  // The floor plan never changes without a page reload, so the view needs no cleanup.
  useLayoutEffect(() => {
    if (host.current) view.current ??= new FloorView(host.current, plan);
  }, [plan]);
  return (
    <div class="floor-panel">
      <div ref={host} class="floor" tabIndex={0} role="application" aria-label="The floor. Arrow keys select a cell." />
      <div class="zoom">
        <IconButton icon={Plus} label="Zoom in" onClick={() => view.current?.zoomBy(ZOOM_STEP)} />
        <IconButton icon={Minus} label="Zoom out" onClick={() => view.current?.zoomBy(1 / ZOOM_STEP)} />
        <IconButton icon={Maximize} label="Fit the floor" onClick={() => view.current?.fit()} />
      </div>
    </div>
  );
}
