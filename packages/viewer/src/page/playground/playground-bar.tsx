/** The bar above the playground's floor: the scenario, the policies, and the way out to real processes. */
import { useSignal } from '@preact/signals';
import { Download, Pencil, Undo2 } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Example, PlaygroundControls } from '../../playground-api.ts';
import { commandProgress } from '../commands.ts';
import { CommandFailure } from '../panels/command-controls.tsx';
import { Choice } from '../panels/widgets.tsx';
import { player } from '../player.ts';
import { DownloadDialog } from './download-dialog.tsx';
import { blankDrawing, type Drawing, drawingOf } from './drawing.ts';
import {
  choosePolicies,
  chosenPolicies,
  drawing,
  drawnExample,
  example,
  loadExample,
  menu,
  policiesFor,
} from './session.ts';

function edit(floor: Drawing): void {
  player.pause();
  drawing.value = floor;
}

export function PlaygroundBar({ controls }: { readonly controls: PlaygroundControls }): JSX.Element | null {
  const [downloadRounds, error] = [useSignal<number | null>(null), useSignal<string | null>(null)];
  const current = example.value;
  if (!current) return null;
  const examples = [...menu.value.examples, ...(drawnExample.value ? [drawnExample.value] : [])];
  const [policy = '', beside = ''] = chosenPolicies.value;
  const editable = drawingOf(current.document);
  const latest = commandProgress.value;
  const failure = error.value ?? (latest?.state === 'failed' && latest.cell === undefined ? latest.error : null);

  const attempt = (work: Promise<void>): void => {
    [error.value, commandProgress.value] = [null, null];
    work.catch((cause: unknown) => (error.value = (cause as Error).message));
  };
  const load = (next: Example, policies = policiesFor(next)): void => attempt(loadExample(controls, next, policies));
  const choose = (...policies: string[]): void =>
    attempt(choosePolicies(controls, [...new Set(policies)].filter(Boolean)));
  const download = (): void => {
    player.pause();
    downloadRounds.value = player.round.value;
  };
  return (
    <div class="grid-controls" role="group" aria-label="Set up the playground">
      <Choice
        label="Example"
        value={String(examples.indexOf(current))}
        options={[...examples.map(({ name }, index) => [String(index), name] as const), ['new', 'Draw a new floor…']]}
        onChoose={(value) => (value === 'new' ? edit(blankDrawing()) : load(examples[Number(value)] ?? current))}
      />
      <Choice
        label="Policy"
        value={policy}
        options={menu.value.policies.map((name) => [name, name])}
        onChoose={(name) => choose(name, name === beside ? policy : beside)}
      />
      <Choice
        label="Beside it"
        value={beside}
        options={[
          ['', 'none'],
          ...menu.value.policies.filter((name) => name !== policy).map((name) => [name, name] as const),
        ]}
        onChoose={(name) => choose(policy, name)}
      />
      <button type="button" class="action" onClick={() => edit(editable ?? blankDrawing())}>
        <Pencil size={14} aria-hidden="true" /> {editable ? 'Edit floor' : 'Draw a floor'}
      </button>
      <button
        type="button"
        class="action"
        title="Go back to round 0, without the faults that you have added"
        onClick={() => load(current, chosenPolicies.value)}
      >
        <Undo2 size={14} aria-hidden="true" /> Start over
      </button>
      <button type="button" class="action" title="Download the scenario, with its faults" onClick={download}>
        <Download size={14} aria-hidden="true" /> Download
      </button>
      {failure !== null && <CommandFailure error={failure} />}
      {downloadRounds.value !== null && (
        <DownloadDialog
          controls={controls}
          rounds={downloadRounds.value}
          onClose={() => (downloadRounds.value = null)}
        />
      )}
    </div>
  );
}
