/** The bar above the floor, with the commands for the real grid. The controls below the floor only move the picture. */
import { FastForward, Flag, Pause, RotateCcw, StepForward } from 'lucide-preact';
import type { JSX } from 'preact';
import type { FloorPlan, GridSettings } from '../../api.ts';
import { commandProgress, giveCommand, isBusy, takesCommands } from '../commands.ts';
import { formatNumber } from '../format.ts';
import { isLive, status } from '../state.ts';
import { CommandButton, CommandFailure, ShellCommand } from './command-controls.tsx';
import { Choice, type ChoiceProps } from './widgets.tsx';

const PERIODS_MS = [0, 20, 50, 100, 250, 1000];

type SettingProps = Pick<ChoiceProps, 'label' | 'value' | 'options'> & { readonly action: string };

/** Shows the grid's own value, or the one that has just been asked for. */
function Setting({ action, value, ...choice }: SettingProps): JSX.Element {
  const latest = commandProgress.value;
  const requested = latest?.action === action && latest.state === 'sent' ? latest.arguments[0] : undefined;
  const onChoose = (chosen: string): void => giveCommand({ action, arguments: [chosen] });
  return <Choice {...choice} value={requested ?? value} isBusy={isBusy.value} onChoose={onChoose} />;
}

function Controls({ plan, settings }: { readonly plan: FloorPlan; readonly settings: GridSettings }): JSX.Element {
  const { policy, paused, periodMs, down } = settings;
  const periods = [...new Set([...PERIODS_MS, periodMs])].sort((a, b) => a - b);
  return (
    <>
      <Setting
        label="Policy"
        action="policy"
        value={policy}
        options={Object.keys(plan.policies).map((name) => [name, name])}
      />
      <Setting
        label="Period"
        action="period"
        value={String(periodMs)}
        options={periods.map((ms) => [String(ms), `${formatNumber(ms)} ms`])}
      />
      <CommandButton
        command={{ action: paused ? 'resume' : 'pause', arguments: [] }}
        icon={paused ? FastForward : Pause}
      >
        {paused ? 'Resume grid' : 'Pause grid'}
      </CommandButton>
      <CommandButton command={{ action: 'step', arguments: [] }} icon={StepForward} title="Run one round, and pause">
        Step
      </CommandButton>
      <CommandButton
        command={{ action: 'drain', arguments: [] }}
        icon={Flag}
        title="Place nothing more, and end the run"
      >
        Drain
      </CommandButton>
      {down > 0 && (
        <CommandButton command={{ action: 'revive-all', arguments: [] }} icon={RotateCcw}>
          Revive all
        </CommandButton>
      )}
    </>
  );
}

/** A command that worked shows on the floor, so only those that need the user are reported. */
function Outcome(): JSX.Element | null {
  const latest = commandProgress.value;
  if (!latest || latest.cell !== undefined) return null;
  if (latest.state === 'failed') return <CommandFailure error={latest.error} />;
  if (latest.state !== 'answered' || !latest.result.command || status.value?.settings?.down === 0) return null;
  return (
    <div class="notice" role="status">
      The viewer cannot start containers. To revive the cells, run:
      <ShellCommand command={latest.result.command} />
    </div>
  );
}

export function GridControls({ plan }: { readonly plan: FloorPlan }): JSX.Element | null {
  const current = status.value;
  if (!current || !isLive.value) return null;
  return (
    <div class="grid-controls" role="group" aria-label="Control the grid">
      {takesCommands.value && current.settings ? (
        <Controls plan={plan} settings={current.settings} />
      ) : (
        <span class="muted">
          {current.loading
            ? `Reading the past: round ${formatNumber(current.replayed)}`
            : 'Waiting for the coordinator'}
        </span>
      )}
      <Outcome />
    </div>
  );
}
