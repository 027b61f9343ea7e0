/** Short descriptions of the messages of policy `paper`, for traces. They take the sender's point of view. */
import type { Color } from '../cell.ts';
import { describeClosed } from '../closed.ts';
import { colorName, describeDistances } from '../display-names.ts';
import { describeTransfer, type Transfer } from '../move.ts';
import type { Names } from '../policy.ts';
import type { LockDecision, PaperNotes, Refusal, Signal, SnapshotAggregate, StateNote } from './messages.ts';
import type { Echo, WaveNote } from './wave.ts';

/** A list with the one phrase "label red, blue", or an empty list if there are no colors. */
function labeledColors(label: string, colors: readonly Color[], names: Names): string[] {
  return colors.length === 0 ? [] : [`${label} ${colors.map((color) => colorName(names, color)).join(', ')}`];
}

function describeState({ dist, feeds, asks }: StateNote, names: Names): string {
  return [
    ...labeledColors('asks to move', asks === null ? [] : [asks], names),
    ...labeledColors('leads here:', feeds, names),
    describeDistances(dist, names),
  ].join('; ');
}

function describeWave({ root, stale, number }: WaveNote<unknown>, names: Names): string {
  if (root === null) return 'knows no root';
  return stale ? `has lost its root ${names.cell(root)}` : `wave ${number} of root ${names.cell(root)}`;
}

function describeDecision({ holder, open, contested, basis }: LockDecision, changedAt: number, names: Names): string {
  if (basis <= changedAt) return 'the lock is not settled';
  if (holder === null) return 'nobody holds the lock';
  const entrances = !open ? 'closed' : contested ? 'open for one batch' : 'open';
  return `${colorName(names, holder)} holds the lock, entrances ${entrances}`;
}

function describeEcho({ number, quiet }: Echo<unknown>): string {
  return `wave ${number} back, ${quiet ? 'quiet' : 'disturbed'}`;
}

function describeAggregate({ inside, stranded, waiting }: SnapshotAggregate, names: Names): string {
  const seen = [...labeledColors('inside:', inside, names), ...labeledColors('stranded:', stranded, names)];
  return [...(seen.length > 0 ? seen : ['shared cells empty']), ...labeledColors('waiting:', waiting, names)].join(
    '; ',
  );
}

function describeRefusal({ cause, color }: Refusal, names: Names): string {
  const other = color === null ? 'nobody' : colorName(names, color);
  const reasons = {
    route: 'routes are changing',
    unsettled: 'the lock is not settled',
    lock: `${other} holds the lock`,
    closed: 'the entrance is closed',
    token: "it is another's turn",
    color: `${other} is here`,
    room: 'no room',
    service: 'closed for service',
  };
  return reasons[cause];
}

export function describe(kind: string, body: unknown, names: Names): string {
  if (kind === 'transfer') return describeTransfer(body as Transfer);
  if (kind === 'signal') {
    const signal = body as Signal;
    return signal.refusal ? `wait: ${describeRefusal(signal.refusal, names)}` : 'go';
  }
  const note = { [kind]: body } as Partial<PaperNotes>;
  if (note.state) return describeClosed(note.state) + describeState(note.state, names);
  if (note.mutex)
    return `${describeWave(note.mutex, names)}: ${describeDecision(note.mutex.order, note.mutex.changedAt, names)}`;
  if (note.snapshot) return `${describeEcho(note.snapshot)}: ${describeAggregate(note.snapshot.findings, names)}`;
  if (note.settle) {
    const { confirmed } = note.settle;
    return describeWave(note.settle, names) + (confirmed > 0 ? `: paths were settled in round ${confirmed}` : '');
  }
  if (note.echo) return describeEcho(note.echo);
  // The body is null, which withdraws the previous note of this kind.
  return kind === 'mutex' ? 'no path joins us now' : 'nothing to report yet';
}

/** Replaces the root's id with its name. No other field of this policy's messages holds a cell id. */
export function displayBody(kind: string, body: unknown, names: Names): unknown {
  const note = kind === 'mutex' || kind === 'settle' ? (body as PaperNotes['mutex' | 'settle']) : null;
  return note && note.root !== null ? { ...note, root: names.cell(note.root) } : body;
}
