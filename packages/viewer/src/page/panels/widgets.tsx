/** Small components that several panels use. */
import { type LucideIcon, X } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { styleOf } from '../palette.ts';
import { cellName, selectCell, selection } from '../state.ts';

export function Swatch({ color }: { readonly color: number }): JSX.Element {
  const { hue, glyph } = styleOf(color);
  return (
    <svg class="swatch" viewBox="-10 -10 20 20" aria-hidden="true">
      <circle r="10" fill={hue} />
      <path d={glyph} />
    </svg>
  );
}

interface IconButtonProps {
  readonly icon: LucideIcon;
  readonly label: string;
  readonly onClick: () => void;
  readonly class?: string;
}

export function IconButton({ icon: Icon, label, onClick, class: extra = '' }: IconButtonProps): JSX.Element {
  return (
    <button type="button" class={`icon ${extra}`} aria-label={label} title={label} onClick={onClick}>
      <Icon size={17} aria-hidden="true" />
    </button>
  );
}

export interface ChoiceProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  readonly isBusy?: boolean;
  readonly onChoose: (value: string) => void;
}

export function Choice({ label, value, options, isBusy, onChoose }: ChoiceProps): JSX.Element {
  return (
    <label>
      {label}
      <select value={value} aria-disabled={isBusy} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function CellChip({ cell }: { readonly cell: number }): JSX.Element {
  return (
    <button type="button" class="chip" onClick={() => selectCell(cell)}>
      {cellName(cell)}
    </button>
  );
}

export function PanelHeading({ children }: { readonly children: ComponentChildren }): JSX.Element {
  return (
    <div class="panel-heading">
      {children}
      <IconButton icon={X} label="Back to the overview" onClick={() => (selection.value = null)} />
    </div>
  );
}

interface DialogProps {
  readonly title: string;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <div class="panel-heading">
        <h2>{title}</h2>
        <IconButton icon={X} label="Close" onClick={() => dialog.current?.close()} />
      </div>
      {children}
    </dialog>
  );
}
