import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { filesWith, sourceWith, tutorialFile } from '../../policy-file/test/support.ts';
import { cellflow, fileWith, json, roundsIn, start } from './cellflow.ts';

const scenario = {
  layout: { squares: { cols: 3, rows: 2 } },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
  faults: [
    { round: 30, fail: [[1, 0]] },
    { round: 90, recover: [[1, 0]] },
  ],
};

test('the greedy policy gives one digest under up and sim with a kill, and its run is read with or without the file', async () => {
  const marker = join(scratch(), 'loaded');
  const greedy = readFileSync(tutorialFile('greedy.js'), 'utf8');
  const policy = filesWith({
    'greedy.js': `import fs from 'node:fs';\nif (process.env.MARK) fs.writeFileSync(process.env.MARK, '');\n${greedy}`,
  });
  const [file, out] = [fileWith(scenario), join(scratch(), 'run')];
  const common = [file, '--policy', policy, '--rounds', 150];
  const [simulated, live] = await Promise.all([
    json('sim', ...common),
    json('up', ...common, '--period', 0, '--no-view', '--out', out),
  ]);
  expect(live).toMatchObject({ code: 0, digest: simulated.digest, violations: [] });
  expect(live.delivered.blue).toBeGreaterThan(15);
  const { userPolicy, ...manifest } = JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'));
  expect(userPolicy).toEqual({ name: 'greedy', hash: expect.stringMatching(/^[\da-f]{64}$/) });
  expect(JSON.stringify(manifest)).not.toContain('greedy');

  const marked = (...args) => start(args, { MARK: marker }).done;
  const [checked, traced, resumed] = await Promise.all([
    marked('check', out, '--json'),
    marked('trace', out, '--kind', 'note'),
    marked('up', out),
  ]);
  expect({ ...JSON.parse(checked.stdout), code: checked.code }).toMatchObject({
    code: 0,
    digest: live.digest,
    replay: { agrees: false, needs: userPolicy },
  });
  expect(traced.stdout).toMatch(/2-0 → 1-0 +note +\{"dist":\{"blue":0\}\}/);
  expect(resumed).toMatchObject({ code: 2, stderr: expect.stringContaining('resumes only with that file') });
  expect(existsSync(marker)).toBe(false);
  expect((await marked('check', out, '--policy', policy)).stdout).toContain('agrees round for round');
  expect(existsSync(marker)).toBe(true);
});

test('a mistake ends up with the message that sim gives, and the rounds before it are kept', async () => {
  const policy = filesWith({
    'mine.js': sourceWith("if (cell.name === '1-1' && round === 12)\nfor (;;);\nreturn { state: round };"),
  });
  const outs = [join(scratch(), 'sim'), join(scratch(), 'up')];
  const common = [fileWith(scenario), '--policy', policy, '--rounds', 12];
  const results = await Promise.all([
    cellflow('sim', ...common, '--out', outs[0]),
    cellflow('up', ...common, '--no-view', '--out', outs[1]),
  ]);
  const message = `${policy}:3: on cell 1-1 in round 12, policy "mine" did not return within 10,000,000 steps.`;
  for (const result of results)
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  for (const out of outs) expect(roundsIn(out)).toBeGreaterThanOrEqual(11);
});
