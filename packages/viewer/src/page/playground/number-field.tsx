import type { JSX } from 'preact';

interface Props {
  readonly label: string;
  readonly value: number | undefined;
  readonly min?: number;
  readonly max?: number;
  readonly step?: 'any';
  readonly required?: boolean;
  readonly placeholder?: string;
  /** Gets each valid value, and undefined for an empty field. */
  readonly onValue: (value: number | undefined) => void;
}

export function NumberField({ label, value, onValue, ...attributes }: Props): JSX.Element {
  return (
    <label>
      {label}
      <input
        type="number"
        {...attributes}
        defaultValue={value}
        onInput={({ currentTarget: input }) => {
          if (input.validity.valid) onValue(input.value === '' ? undefined : input.valueAsNumber);
        }}
      />
    </label>
  );
}
