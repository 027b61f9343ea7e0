import { RunChecker } from '@cellflow/history';
import { printable, type Scenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { Document, isScalar, visit } from 'yaml';
import type { Download } from '../playground-api.ts';
import { createYielder } from '../replay/yielder.ts';

async function digestOf(scenario: Scenario, rounds: number): Promise<string> {
  const runChecker = new RunChecker(scenario);
  const records = simulatedRounds(runChecker, { rounds, drain: false });
  const yieldIfDue = createYielder();
  while (!records.next().done) await yieldIfDue();
  return runChecker.summary().digest;
}

function toYaml(document: Scenario['document'], comments: readonly string[]): string {
  const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;
  const yaml = new Document(document, (_, value: unknown) => (isEmptyList(value) ? undefined : value), {
    aliasDuplicateObjects: false,
  });
  visit(yaml, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  yaml.commentBefore = comments.map((line) => ` ${printable(line)}`).join('\n');
  return yaml.toString({ flowCollectionPadding: false });
}

/** The scenario as a file, with the command that repeats its first `rounds` rounds and the digest that this gives. */
export async function downloadOf(scenario: Scenario, rounds: number): Promise<Download> {
  const { policy, loadedPolicy } = scenario;
  const fileName = `playground-${policy.replace(/[^\w-]+/g, '-')}.yaml`;
  const policyFile = loadedPolicy?.compiled.file ?? '';
  // A name that a shell would need quoted is left for the user to fill in.
  const policyFlag = loadedPolicy ? ` --policy ./${/^[\w.-]+$/.test(policyFile) ? policyFile : 'FILE'}` : '';
  const command = `cellflow up ${fileName} --rounds ${rounds}${policyFlag}`;
  const digest = await digestOf(scenario, rounds);
  const comments = [
    'From the cellflow playground. To repeat its run on real processes:',
    `  ${command}`,
    `digest ${digest}`,
  ];
  return { policy, fileName, text: toYaml(scenario.document, comments), command, digest };
}
