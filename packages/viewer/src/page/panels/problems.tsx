/** The banner that says what keeps the grid or its traffic from working, with each remedy as a button. */
import { TriangleAlert } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Command, Problem } from '../../api.ts';
import { takesCommands } from '../commands.ts';
import { formatNumber } from '../format.ts';
import { problems, sides, status } from '../state.ts';
import { CommandButton } from './command-controls.tsx';

const MAX_NAMED_CELLS = 3;

function labelOf({ action, arguments: words }: Command): string {
  if (action === 'policy') return `Switch to ${words.join()}`;
  const cells = words.length > MAX_NAMED_CELLS ? `${formatNumber(words.length)} cells` : words.join(', ');
  return `${action.charAt(0).toUpperCase()}${action.slice(1)} ${cells}`;
}

function ProblemRow({ problem: { message, remedy, actions: all = [] } }: { readonly problem: Problem }): JSX.Element {
  // Two sides share their faults and actions, so a switch of policy would end the comparison.
  const actions = all.filter(({ action }) => action !== 'policy' || sides.value.length === 1);
  return (
    <li>
      <TriangleAlert size={17} aria-hidden="true" />
      <p>
        <strong>{message}</strong>{' '}
        {status.value?.grid === 'recorded' ? 'That is how it stands in the last round.' : remedy}
      </p>
      {takesCommands.value && actions.length > 0 && (
        <div class="remedies">
          {actions.map((command, index) => (
            <CommandButton key={command.action} command={command} tone={index === 0 ? 'primary' : undefined}>
              {labelOf(command)}
            </CommandButton>
          ))}
        </div>
      )}
    </li>
  );
}

export function Problems(): JSX.Element | null {
  if (problems.value.length === 0) return null;
  return (
    <div class="problems" role="alert" tabIndex={0}>
      <ul>
        {problems.value.map((problem, index) => (
          <ProblemRow key={index} problem={problem} />
        ))}
      </ul>
    </div>
  );
}
