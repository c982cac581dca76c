/** The submitter against a mock of Slurm. `npm run test:slurm` tries the real one. */
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { awkwardFolder, example, resultsIn, sweep } from '../slurm/sweeps.js';

const SWEEP = [example('and2.v'), '--seeds', '3', '--slurm', '--tasks', '2'];

/** Its sbatch notes its arguments and runs the array at once, less the tasks in `lost`, each as `submission:task`. */
function mockSlurm(lost: string): { env: NodeJS.ProcessEnv; submissions(): string[] } {
  const folder = awkwardFolder();
  const sbatch = `#!/bin/sh
[ "$1" = --version ] && exit
echo "$@" >> "$SUBMISSIONS"
job=$(grep -c '' "$SUBMISSIONS")
for word; do case $word in --array=*) last=\${word##*-};; esac; done
for task in $(seq 0 "\${last%\\%*}"); do
  case " ${lost} " in *" $job:$task "*) ;; *) SLURM_ARRAY_TASK_ID=$task sh "$word" >&2;; esac
done
echo "$job"
`;
  writeFileSync(join(folder, 'sbatch'), sbatch, { mode: 0o755 });
  writeFileSync(join(folder, 'squeue'), '#!/bin/sh\n', { mode: 0o755 });
  const SUBMISSIONS = join(folder, 'submissions');
  return {
    env: { ...process.env, SUBMISSIONS, PATH: folder + delimiter + process.env.PATH },
    submissions: () => readFileSync(SUBMISSIONS, 'utf8').trim().split('\n'),
  };
}

describe.skipIf(process.platform === 'win32')('explore --slurm', () => {
  it('submits again just the points that were lost', async () => {
    const [folder, slurm] = [awkwardFolder(), mockSlurm('1:1')];
    const { code, said } = await sweep(folder, [...SWEEP, '--sbatch=--partition=long', '-j', '5'], slurm.env);
    expect(said).toContain('resubmitted 1 lost point as Slurm job 2');
    expect(slurm.submissions()).toEqual([
      expect.stringMatching(/^--partition=long .*--array=0-1%5 /),
      expect.stringMatching(/^--partition=long .*--array=0-0%5 /),
    ]);
    expect([code, ...resultsIn(folder).map(({ status }) => status)]).toEqual([0, 'ok', 'ok', 'ok']);
  });

  it('gives up after its retries, with a row for what stayed lost', async () => {
    const [folder, slurm] = [awkwardFolder(), mockSlurm('1:1 2:0 3:0')];
    const { code } = await sweep(folder, [...SWEEP, '--retries', '1'], slurm.env);
    expect(slurm.submissions()).toHaveLength(2);
    expect([code, ...resultsIn(folder).map(({ status }) => status)]).toEqual([1, 'ok', 'lost', 'ok']);
  });

  it('says that sbatch is missing', async () => {
    const { code, said } = await sweep(awkwardFolder(), SWEEP, { PATH: awkwardFolder() });
    expect([code, said]).toEqual([2, expect.stringContaining('there is no sbatch on the PATH')]);
  });
});
