import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { choosePolicy } from '@cellflow/policy-file';
import { InputError, parsePolicyName, printable } from '@cellflow/scenario';
import { unusedFolder } from '@cellflow/sweep';
import { pluralize } from '@cellflow/trace';
import { CHECK_NAMES, type CheckName, recordFailure, runCheck, toYaml } from '@cellflow/verify';
import { InvalidArgumentError } from 'commander';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { jsonOption, outOption, POLICY_CHOICES } from '../options.ts';
import { printJson } from '../report.ts';
import { shellCommand } from '../shell-command.ts';

interface Options {
  readonly only?: readonly CheckName[];
  readonly out?: string;
  readonly json?: boolean;
}

/** The result of one check, as `--json` prints it. Its keys are a public interface. */
interface CheckReport {
  readonly check: CheckName;
  readonly title: string;
  readonly passed: boolean;
  readonly scenarios: number;
  readonly failure?: {
    readonly message: string;
    readonly round: number;
    /** The text of the scenario, and the file that it was written to. */
    readonly scenario: string;
    readonly file: string;
    readonly command: string;
  };
}

function parseChecks(text: string): CheckName[] {
  const names = new Set(text.split(',').map((name) => name.trim().toLowerCase()));
  const checks = CHECK_NAMES.filter((name) => names.has(name));
  if (checks.length === names.size) return checks;
  throw new InvalidArgumentError(`Give a comma-separated list of these: ${CHECK_NAMES.join(', ')}.`);
}

function printCheck({ title, scenarios, failure }: CheckReport): void {
  if (!failure) return console.log(`ok    ${title} (${pluralize(scenarios, 'scenario')})`);
  const { message, scenario, file, command } = failure;
  const scenarioLines = scenario.trimEnd().split('\n');
  const lines = [
    ...message.split('\n'),
    `The smallest scenario found, in ${file}:`,
    ...scenarioLines.map((line) => `  ${line}`),
    `Watch it: ${command}`,
  ];
  console.log([`FAIL  ${title}`, ...lines.map((line) => `        ${printable(line)}`)].join('\n'));
}

function run(
  text: string,
  { only = CHECK_NAMES, out = unusedFolder(`verify-${parse(text).name}`), json }: Options,
): ExitCode {
  if (existsSync(out) && (!statSync(out).isDirectory() || readdirSync(out).length > 0))
    throw new InputError(`${out} exists and is not an empty folder. Choose a new or empty one.`);
  const policy = choosePolicy(text);
  const name = policy.loaded?.policy.name ?? parsePolicyName(text);

  const checks = only.map((check) => {
    const { title, scenarios, failure } = runCheck(check, policy);
    const folder = join(out, check);
    const report: CheckReport = {
      check,
      title,
      passed: !failure,
      scenarios,
      ...(failure && {
        failure: {
          message: failure.message,
          round: failure.round,
          scenario: toYaml(failure.case),
          file: recordFailure(folder, failure, policy),
          command: shellCommand(['view', folder, ...(policy.loaded ? ['--policy', text] : [])]),
        },
      }),
    };
    if (!json) printCheck(report);
    return report;
  });
  const passed = checks.filter((check) => check.passed).length;
  if (json) printJson({ policy: name, hash: policy.loaded?.compiled.hash, passed: passed === checks.length, checks });
  else console.log(`\nPolicy ${printable(name)} passes ${passed} of ${pluralize(checks.length, 'check')}.`);
  return passed === checks.length ? ExitCode.ok : ExitCode.failed;
}

export const verify: DefineCommand = (program, exitWith) => {
  program
    .command('verify')
    .description('try a policy on a suite of small scenarios, and show the smallest on which it fails')
    .argument('<policy>', POLICY_CHOICES)
    .option('--only <list>', `the checks to run, as a comma-separated list from ${CHECK_NAMES.join(', ')}`, parseChecks)
    .addOption(outOption('record the failing runs in this folder (default: a new one under runs/)'))
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['verify ./mine.js', 'run every check on your policy'],
        ['verify paper --only reroute', 'see where the published algorithm jams'],
      ),
    )
    .action((text: string, options: Options) => exitWith(run(text, options)));
};
