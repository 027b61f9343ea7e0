import { Lock, MousePointerClick, RotateCcw } from 'lucide-preact';
import type { JSX } from 'preact';
import type { FaultMark, FloorPlan } from '../../api.ts';
import { shapeOf } from '../fault-shapes.ts';
import { formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { example } from '../playground/session.ts';
import { cellName, highlightedColor, isLive, isSimulated, sides, throughput } from '../state.ts';
import { CommandButton } from './command-controls.tsx';
import { Swatch } from './widgets.tsx';

const MAX_LISTED_FAULTS = 50;
const MAX_NAMED_CELLS = 3;
const VERBS = {
  fail: 'failed',
  recover: 'recovered',
  scramble: 'scrambled',
  close: 'closed',
  open: 'opened',
  clear: 'cleared',
} as const;
const SERVICES = { coordinator: 'The coordinator', nats: 'The NATS server' } as const;

function Totals(): JSX.Element {
  const scene = player.scene.value;
  const totals = {
    'On the floor': scene?.entities.length ?? 0,
    Delivered: scene?.delivered.reduce((sum, count) => sum + count, 0) ?? 0,
    'Dead cells': scene?.down.length ?? 0,
  };
  return (
    <dl class="totals">
      {Object.entries(totals).map(([label, count]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{formatNumber(count)}</dd>
        </div>
      ))}
    </dl>
  );
}

function Colors({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const scene = player.scene.value;
  const onFloor = plan.colors.map(() => 0);
  for (const [, color] of scene?.entities ?? []) onFloor[color] = (onFloor[color] ?? 0) + 1;
  const holders = new Set(scene?.shared.map(([, holder]) => holder));
  return (
    <table class="colors">
      <thead>
        <tr>
          <th scope="col">Color</th>
          <th scope="col">On the floor</th>
          <th scope="col">Delivered</th>
        </tr>
      </thead>
      <tbody>
        {plan.colors.map(({ name }, color) => (
          <tr key={color}>
            <th scope="row">
              <button
                type="button"
                title="Highlight this color"
                aria-pressed={highlightedColor.value === color}
                onClick={() => (highlightedColor.value = highlightedColor.value === color ? null : color)}
              >
                <Swatch color={color} />
                <bdi>{name}</bdi>
                {holders.has(color) && <Lock size={13} role="img" aria-label="holds a shared cell" />}
              </button>
            </th>
            <td>{formatNumber(onFloor[color] ?? 0)}</td>
            <td>{formatNumber(scene?.delivered[color] ?? 0)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function describe({ type, policy = '', cells, count }: FaultMark): string {
  if (type === 'policy') return `Switched to policy ${policy}`;
  if (type === 'coordinator' || type === 'nats')
    return `${SERVICES[type]} died${count > 1 ? ` ${formatNumber(count)} times` : ''}`;
  const names = cells.slice(0, MAX_NAMED_CELLS).map(cellName).join(', ');
  return `${names}${count > MAX_NAMED_CELLS ? ` and ${formatNumber(count - MAX_NAMED_CELLS)} more` : ''} ${VERBS[type]}`;
}

function Faults(): JSX.Element {
  const faults = (throughput.value?.faults ?? []).toSorted((a, b) => b.round - a.round).slice(0, MAX_LISTED_FAULTS);
  if (faults.length === 0) {
    return (
      <p class="muted">
        {isLive.value || isSimulated.value ? 'None so far. Select a cell to kill it.' : 'None in these rounds.'}
      </p>
    );
  }
  return (
    <ol class="rows">
      {faults.map((fault) => (
        <li key={`${fault.round} ${fault.type}`}>
          <button type="button" onClick={() => player.seek(fault.round)}>
            <span class={`fault ${shapeOf(fault)}`} aria-hidden="true" />
            <span>{describe(fault)}</span>
            <span class="muted">round {formatNumber(fault.round)}</span>
          </button>
        </li>
      ))}
    </ol>
  );
}

export function Overview({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  return (
    <>
      <div class="panel-heading">
        <h2>Overview{sides.value.length > 1 && ` of ${player.policy.value ?? ''}`}</h2>
      </div>
      {example.value && (
        <p class="about">
          <strong>This is a simulation in your browser.</strong> It runs the protocol's own code, but no process and no
          network. {example.value.description}
        </p>
      )}
      <Totals />
      <Colors plan={plan} />
      <p class="hint">
        <MousePointerClick size={17} aria-hidden="true" />
        Click a cell to learn why it waits and to read its messages, or an entity to follow its journey.
      </p>
      <h3>Faults and actions</h3>
      <Faults />
      {isSimulated.value && (player.scene.value?.down.length ?? 0) > 0 && (
        <div class="cell-actions revive-all">
          <CommandButton command={{ action: 'revive-all', arguments: [] }} icon={RotateCcw}>
            Revive all
          </CommandButton>
        </div>
      )}
    </>
  );
}
