/** Saves the scenario with its faults, and says how to repeat the run on real processes. */
import { useSignal } from '@preact/signals';
import { Download as DownloadIcon } from 'lucide-preact';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Download, PlaygroundControls } from '../../playground-api.ts';
import { formatNumber } from '../format.ts';
import { CommandFailure, ShellCommand } from '../panels/command-controls.tsx';
import { Dialog } from '../panels/widgets.tsx';
import { activeSide } from '../state.ts';

function save({ fileName, text }: Download): void {
  const link = document.createElement('a');
  [link.href, link.download] = [URL.createObjectURL(new Blob([text], { type: 'application/yaml' })), fileName];
  link.click();
}

interface Props {
  readonly controls: PlaygroundControls;
  readonly rounds: number;
  readonly onClose: () => void;
}

export function DownloadDialog({ controls, rounds, onClose }: Props): JSX.Element {
  const [downloads, error] = [useSignal<readonly Download[] | null>(null), useSignal<string | null>(null)];
  useEffect(() => {
    controls.download(rounds).then(
      (all) => {
        downloads.value = all;
        const own = all[activeSide.peek()];
        if (own) save(own);
      },
      (cause: unknown) => (error.value = (cause as Error).message),
    );
  }, [rounds]);
  return (
    <Dialog title="Run it on real processes" onClose={onClose}>
      <p>
        The file has the floor and every fault that you have added. With a process for each cell, its first{' '}
        {formatNumber(rounds)} rounds give the same digest as they did here.
      </p>
      {error.value !== null && <CommandFailure error={error.value} />}
      {!downloads.value && error.value === null && <p class="notice">Computing the digest…</p>}
      {downloads.value?.map((download) => (
        <section key={download.policy} class="download" aria-label={`Under ${download.policy}`}>
          <button type="button" class="action" onClick={() => save(download)}>
            <DownloadIcon size={14} aria-hidden="true" /> {download.fileName}
          </button>
          <ShellCommand command={download.command} />
          <p class="muted">
            digest <code class="digest">{download.digest}</code>
          </p>
        </section>
      ))}
    </Dialog>
  );
}
