/** Refuses a filter that names something which the run does not have, and says what it has. */
import { GridState, isCompacted, type Run, sourceColors } from '@cellflow/history';
import { Journal } from '@cellflow/runtime';
import {
  formatFirstFew,
  formatList,
  InputError,
  policyNamed,
  type PolicyRevision,
  quote,
  type Scenario,
  startingPolicy,
} from '@cellflow/scenario';
import { firstPolicyOf, recordsOf, requirePolicy } from '@cellflow/simulator';
import { kindsOf } from './message-formatter.ts';

const MAX_LISTED = 8;

/** The ids from `prefix`.1 to `prefix`.`count`. */
interface IdRange {
  readonly prefix: string;
  readonly color: string;
  readonly count: number;
}

/** The entities that each color starts with, and those of each source. `placedBy` gives how many that has placed. */
function idRanges(scenario: Scenario, placedBy: (cell: number, color: number) => number): IdRange[] {
  return scenario.colors.flatMap(({ name, sources }, color) => [
    {
      prefix: `${name}.initial`,
      color: name,
      count: scenario.initial.filter((entity) => entity.color === color).length,
    },
    ...sources.map((cell) => ({
      prefix: `${name}.${scenario.floor.cells[cell]?.name ?? ''}`,
      color: name,
      count: placedBy(cell, color),
    })),
  ]);
}

function unknownEntity(ids: readonly string[], ranges: readonly IdRange[]): string | undefined {
  return ids.find((id) => {
    const [, prefix, number] = /^(.*)\.([1-9]\d*)$/s.exec(id) ?? [];
    return !ranges.some((range) => range.prefix === prefix && Number(number) <= range.count);
  });
}

async function latestState(run: Run): Promise<GridState> {
  // A checkpoint needs no replay, which a user's policy would need its file for.
  if (run instanceof Journal) return (await run.recover()).gridState;
  const gridState = new GridState(run.scenario);
  for await (const record of recordsOf(run)) gridState.apply(record);
  return gridState;
}

/** Throws unless the run has placed each of these entities. It reads a folder's whole history. */
export async function requirePlacedEntities(run: Run, ids: readonly string[]): Promise<void> {
  if (ids.length === 0) return;
  const { scenario } = run;
  const gridState = await latestState(run);
  const placedBy = (cell: number, color: number): number =>
    gridState.cargoOf(cell).placed[sourceColors(scenario, cell).indexOf(color)] ?? 0;
  const ranges = idRanges(scenario, placedBy).filter(({ count }) => count > 0);
  const unknown = unknownEntity(ids, ranges);
  if (unknown === undefined) return;

  const ofColor = ranges.filter(({ color }) => unknown === color || unknown.startsWith(`${color}.`));
  const listed = (ofColor.length > 0 ? ofColor : ranges).map(({ prefix, count }) =>
    count === 1 ? `${prefix}.1` : `${prefix}.1 to ${prefix}.${count}`,
  );
  const existing = listed.length > 0 ? `It has ${formatFirstFew(listed, MAX_LISTED)}` : 'It has placed none';
  throw new InputError(`The run has no entity ${quote(unknown)}. ${existing}. An id is COLOR.SOURCE.NUMBER.`);
}

/** Throws if one of these entities can never exist. One that a source may yet place passes. */
export async function requirePossibleEntities(run: Run, ids: readonly string[]): Promise<void> {
  const unknown = unknownEntity(
    ids,
    idRanges(run.scenario, () => Infinity),
  );
  if (unknown !== undefined) await requirePlacedEntities(run, [unknown]);
}

/** The policies that the run has switched to, or is scheduled to. */
async function laterPolicies(run: Run): Promise<PolicyRevision[]> {
  const { scenario } = run;
  const found = [...scenario.schedule.values()].flatMap(({ policy }) => (policy ? policyNamed(scenario, policy) : []));
  for await (const stored of run.stored()) {
    const all = isCompacted(stored) ? stored.events.map(([, events]) => events) : [stored.events];
    for (const { policy } of all) if (policy) found.push(policy);
  }
  return found;
}

/** Throws unless each kind belongs to one of the run's policies. The history is read only if its first does not have them. */
export async function requireKnownKinds(run: Run, kinds: readonly string[]): Promise<void> {
  const first = firstPolicyOf(run.scenario);
  if (kinds.every((kind) => Object.hasOwn(kindsOf(first), kind))) return;
  const used = [startingPolicy(run.scenario), ...(await laterPolicies(run))];
  const known = [...new Set(used.flatMap((policy) => Object.keys(kindsOf(requirePolicy(policy)))))];
  const unknown = kinds.find((kind) => !known.includes(kind));
  if (unknown === undefined) return;
  const names = formatList([...new Set(used.map(({ name }) => name))], 'or');
  throw new InputError(
    `No message of policy ${names} is of kind ${quote(unknown)}. Its kinds are ${known.join(', ')}.`,
  );
}
