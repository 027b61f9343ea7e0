import { at } from '@cellflow/base';
import { evaluatePolicy } from '@cellflow/policy-file';
import { buildScenario, InputError, type LoadedPolicy, POLICIES, type Scenario, underPolicy } from '@cellflow/scenario';
import type { Command } from '../api.ts';
import type { Download, PlaygroundMenu, ScenarioDocument } from '../playground-api.ts';
import type { PlaygroundContents } from '../standalone/contents.ts';
import { withCommand, withoutSwitches } from './edit-scenario.ts';
import { downloadOf } from './download.ts';
import { SimulatedRun } from './simulated-run.ts';

/** One scenario, run under one policy or under two. `PlaygroundControls` describes the methods. */
export class Playground {
  runs: readonly SimulatedRun[] = [];
  readonly #contents: PlaygroundContents;
  readonly #ownPolicies: readonly LoadedPolicy[];

  constructor(contents: PlaygroundContents) {
    this.#contents = contents;
    this.#ownPolicies = contents.ownPolicies.map((compiled) => evaluatePolicy(compiled));
  }

  menu(): PlaygroundMenu {
    const { examples, policies: chosen } = this.#contents;
    return { examples, policies: [...POLICIES, ...this.#ownPolicies.map(({ policy }) => policy.name)], chosen };
  }

  load(policies: readonly string[], newDocument?: ScenarioDocument): void {
    const document = newDocument ?? this.#document;
    const keepsSwitches = newDocument !== undefined && policies.length === 1;
    const own = this.#ownPolicies.map(({ policy }) => policy);
    this.runs = policies.map(
      (policy) => new SimulatedRun(this.#scenarioOf(keepsSwitches ? document : withoutSwitches(document), policy), own),
    );
  }

  async command(command: Command, round: number): Promise<void> {
    if (command.action === 'policy' && this.runs.length > 1)
      throw new InputError('Both sides would switch. Choose other policies above the floor instead.');
    const document = withCommand(this.#document, command, round + 1);
    const scenarios = this.runs.map(({ scenario }) => this.#scenarioOf(document, scenario.policy));
    for (const [index, run] of this.runs.entries()) await run.replanAfter(round, at(scenarios, index));
  }

  download(rounds: number): Promise<Download[]> {
    return Promise.all(this.runs.map(({ scenario }) => downloadOf(scenario, rounds)));
  }

  get #document(): ScenarioDocument {
    return at(this.runs, 0).scenario.document as unknown as ScenarioDocument;
  }

  #scenarioOf(document: object, policy: string): Scenario {
    const own = this.#ownPolicies.find((loaded) => loaded.policy.name === policy);
    return underPolicy(buildScenario(own ? document : { ...document, policy }), own);
  }
}
