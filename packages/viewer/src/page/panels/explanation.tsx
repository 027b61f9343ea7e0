/** What the viewer works out from the whole floor about one cell: whom it waits for, and why its routes bend. */
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { CellDetail, RouteBend, WaitChain } from '../../api.ts';
import { formatCount } from '../format.ts';
import { cellName, colorName, explainedCell } from '../state.ts';
import { CellChip, Swatch } from './widgets.tsx';

function Waits({ from, chain }: { readonly from: number; readonly chain: WaitChain }): JSX.Element {
  const { awaited, omitted, cycleStart } = chain;
  const last = awaited.at(-1)?.cell ?? from;
  return (
    <section aria-label="Who waits for whom">
      <h3>Who waits for whom</h3>
      <ol class="explanations">
        {awaited.map(({ cell, color, reason }, index) => (
          <li key={cell}>
            <div class="subject">
              {omitted > 0 && cell === last
                ? `${formatCount(omitted, 'more cell')} in line, up to`
                : `${cellName(awaited[index - 1]?.cell ?? from)} waits for`}
              <CellChip cell={cell} />
              {color !== null && (
                <>
                  <Swatch color={color} /> <bdi>{colorName(color)}</bdi>
                </>
              )}
            </div>
            <p class="muted">
              {cellName(cell)}: {reason}
            </p>
          </li>
        ))}
        {cycleStart !== null && (
          <li>
            <div class="subject">
              {cellName(last)} waits for <CellChip cell={cycleStart} /> so the waits form a cycle.
            </div>
          </li>
        )}
      </ol>
    </section>
  );
}

function Bends({ bends }: { readonly bends: readonly RouteBend[] }): JSX.Element {
  return (
    <section aria-label="Why a route bends">
      <h3>Why a route bends</h3>
      <ul class="explanations">
        {bends.map(({ color, text }) => (
          <li key={color}>
            <div class="subject">
              <Swatch color={color} />
              <span>
                The route of <bdi>{colorName(color)}</bdi> from here
              </span>
            </div>
            <p class="muted">{text}</p>
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Explanation({ detail }: { readonly detail: CellDetail }): JSX.Element {
  useEffect(() => {
    explainedCell.value = detail;
    return () => void (explainedCell.value = null);
  }, [detail]);
  return (
    <>
      {detail.waitChain && <Waits from={detail.cell} chain={detail.waitChain} />}
      {detail.bends.length > 0 && <Bends bends={detail.bends} />}
    </>
  );
}
