/** Each message of policy `paper` in a few words, from the sender to the receiver. */
import type { Color } from '../cell.ts';
import { describeTransfer, type Transfer } from '../move.ts';
import { colorName, describeDistances } from '../naming.ts';
import type { Names } from '../policy.ts';
import type { Findings, Order, PaperNotes, Refusal, Signal, StateNote } from './messages.ts';
import type { Echo, WaveNote } from './wave.ts';

/** "label a, b", or nothing if there are no colors. */
function labelled(label: string, colors: readonly Color[], names: Names): string[] {
  return colors.length === 0 ? [] : [`${label} ${colors.map((color) => colorName(names, color)).join(', ')}`];
}

function state({ dist, feeds, asks }: StateNote, names: Names): string {
  return [
    ...labelled('asks to move', asks === null ? [] : [asks], names),
    ...labelled('leads here:', feeds, names),
    describeDistances(dist, names),
  ].join('; ');
}

function wave({ root, stale, number }: WaveNote<unknown>, names: Names): string {
  if (root === null) return 'knows no root';
  return stale ? `has lost its root ${names.cell(root)}` : `wave ${number} of root ${names.cell(root)}`;
}

function lock({ holder, open, contested, basis }: Order, changedAt: number, names: Names): string {
  if (basis <= changedAt) return 'the lock is not settled';
  if (holder === null) return 'nobody holds the lock';
  const entrances = !open ? 'closed' : contested ? 'open for one batch' : 'open';
  return `${colorName(names, holder)} holds the lock, entrances ${entrances}`;
}

function echo({ number, quiet }: Echo<unknown>): string {
  return `wave ${number} back, ${quiet ? 'quiet' : 'disturbed'}`;
}

function findings({ inside, stranded, waiting }: Findings, names: Names): string {
  const seen = [...labelled('inside:', inside, names), ...labelled('stranded:', stranded, names)];
  return [...(seen.length > 0 ? seen : ['shared cells empty']), ...labelled('waiting:', waiting, names)].join('; ');
}

function refusal({ cause, color }: Refusal, names: Names): string {
  const other = color === null ? 'nobody' : colorName(names, color);
  const reasons = {
    route: 'routes are changing',
    unsettled: 'the lock is not settled',
    lock: `${other} holds the lock`,
    closed: 'the entrance is closed',
    token: "it is another's turn",
    color: `${other} is here`,
    room: 'no room',
  };
  return reasons[cause];
}

export function describe(kind: string, body: unknown, names: Names): string {
  if (kind === 'transfer') return describeTransfer(body as Transfer);
  if (kind === 'signal') {
    const signal = body as Signal;
    return signal.refusal ? `wait: ${refusal(signal.refusal, names)}` : 'go';
  }
  const note = { [kind]: body } as Partial<PaperNotes>;
  if (note.state) return state(note.state, names);
  if (note.mutex) return `${wave(note.mutex, names)}: ${lock(note.mutex.order, note.mutex.changedAt, names)}`;
  if (note.snapshot) return `${echo(note.snapshot)}: ${findings(note.snapshot.findings, names)}`;
  if (note.settle)
    return (
      wave(note.settle, names) +
      (note.settle.confirmed > 0 ? `: paths were settled in round ${note.settle.confirmed}` : '')
    );
  if (note.echo) return echo(note.echo);
  return kind === 'mutex' ? 'no path joins us now' : 'nothing to report yet';
}

export function withCellNames(kind: string, body: unknown, names: Names): unknown {
  const note = kind === 'mutex' || kind === 'settle' ? (body as PaperNotes['mutex' | 'settle']) : null;
  return note && note.root !== null ? { ...note, root: names.cell(note.root) } : body;
}
