/** Short descriptions of the messages of policy `paper`, for traces. They take the sender's point of view. */
import type { Color } from '../cell.ts';
import { describeClosed } from '../closed.ts';
import { colorName, describeDistances } from '../display-names.ts';
import { describeGo } from '../dwell.ts';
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

/** The sender's position in the spanning tree, and the wave that it has. */
function describeWave({ root, depth, stale, child, number }: WaveNote<unknown>, names: Names): string {
  if (root === null) return 'knows no root';
  const receiver = child ? 'to parent; ' : '';
  // A stale cell takes no part in waves, so its wave number would mislead.
  if (stale) return `${receiver}depth ${depth}, has lost its root ${names.cell(root)}`;
  const position = depth === 0 ? 'is the root, depth 0' : `depth ${depth} under root ${names.cell(root)}`;
  return `${receiver}${position}; wave ${number}`;
}

function describeDecision(
  { holder, open, contested, outranked, basis }: LockDecision,
  changedAt: number,
  names: Names,
): string {
  if (basis <= changedAt) return 'the lock is not settled';
  if (holder === null) return 'the lock is free';
  const turn = outranked ? 'a short turn, since a higher priority waits' : 'one batch';
  const entrances = !open ? 'closed' : contested ? `open for ${turn}` : 'open';
  return `${colorName(names, holder)} holds the lock, entrances ${entrances}`;
}

/** Only the sender's parent gets an echo (see `echoNote`). `findings` are the phrases for its aggregate. */
function describeEcho({ number, quiet, again }: Echo<unknown>, findings: readonly string[] = []): string {
  const wave = `wave ${number} back, ${quiet ? 'quiet' : 'disturbed'}`;
  return ['to parent', wave, ...findings, ...(again ? ['needs another wave'] : [])].join('; ');
}

function describeAggregate(
  { inside, stranded, blocked, waiting, admitted }: SnapshotAggregate,
  names: Names,
): string[] {
  return [
    // An empty zone is what frees the lock, so it is stated.
    ...(inside.length === 0 ? ['nobody inside'] : labeledColors('inside:', inside, names)),
    ...labeledColors('stranded:', stranded, names),
    ...labeledColors('blocked:', blocked, names),
    ...labeledColors('waiting:', waiting, names),
    ...(admitted > 0 ? [`admitted ${admitted}`] : []),
  ];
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
    'one-way': 'wrong way',
  };
  return reasons[cause];
}

export function describe(kind: string, body: unknown, names: Names): string {
  if (kind === 'transfer') return describeTransfer(body as Transfer);
  if (kind === 'signal') {
    const signal = body as Signal;
    return signal.refusal ? `wait: ${describeRefusal(signal.refusal, names)}` : describeGo(signal.limit);
  }
  const note = { [kind]: body } as Partial<PaperNotes>;
  if (note.state) return describeClosed(note.state) + describeState(note.state, names);
  if (note.mutex)
    return `${describeWave(note.mutex, names)}: ${describeDecision(note.mutex.order, note.mutex.changedAt, names)}`;
  if (note.snapshot) return describeEcho(note.snapshot, describeAggregate(note.snapshot.findings, names));
  if (note.settle) {
    const { confirmed } = note.settle;
    return describeWave(note.settle, names) + (confirmed > 0 ? `: paths were settled in round ${confirmed}` : '');
  }
  if (note.echo) return describeEcho(note.echo);
  // The body is null, which withdraws the previous note of this kind.
  return kind === 'mutex' ? 'no path joins us now' : 'withdraws its echo';
}

/** Replaces the root's id with its name. No other field of this policy's messages holds a cell id. */
export function displayBody(kind: string, body: unknown, names: Names): unknown {
  const note = kind === 'mutex' || kind === 'settle' ? (body as PaperNotes['mutex' | 'settle']) : null;
  return note && note.root !== null ? { ...note, root: names.cell(note.root) } : body;
}
