/** One submission's folder: the points with all their files, the job script, and the tasks' logs. */
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import type { Limits } from './explore.js';
import type { Job } from './job.js';
import type { Store } from './store.js';

export interface Plan {
  readonly jobs: readonly Job[];
  readonly tasks: number;
  readonly limits: Limits;
}

export class Batch {
  /** The script's path comes last. */
  readonly sbatchArguments: readonly string[];
  private readonly folder: string;
  private readonly tasksOfJobs: ReadonlyMap<Job, number>;

  constructor(store: Store, plan: Plan) {
    this.folder = mkdtempSync(join(store.workFolder, 'slurm-'));
    this.tasksOfJobs = new Map(plan.jobs.map((job, index) => [job, index % plan.tasks]));
    const [planPath, scriptPath] = ['plan.bin', 'job.sh'].map((name) => join(this.folder, name));
    const words = [process.execPath, fileURLToPath(new URL('./task.js', import.meta.url)), store.directory, planPath];
    // This form keeps one copy of a file that many points share.
    store.writeWhole(planPath, serialize(plan));
    store.writeWhole(scriptPath, `#!/bin/sh\nexec ${words.map(quote).join(' ')} "$SLURM_ARRAY_TASK_ID"\n`);
    // Slurm reads the whole path as a pattern, in which %a is the task's index.
    this.sbatchArguments = [`--output=${this.folder.replaceAll('%', '%%')}/%a.log`, scriptPath];
  }

  /** How the log of a job's task ends, which is where Slurm says why it stopped one. */
  lastWords(job: Job): string {
    const log = join(this.folder, `${this.tasksOfJobs.get(job)}.log`);
    if (!existsSync(log)) return 'Its task left no log: it never started, or its node does not share the folder';
    const last = readFileSync(log, 'utf8').trim().split('\n').at(-1);
    return last ? `${log} ends: ${last}` : `${log} is empty`;
  }
}

/** The part of a plan that falls to one task. Neighbours cost about the same, so they are dealt out like cards. */
export function readShare(planPath: string, task: number): Pick<Plan, 'jobs' | 'limits'> {
  const { jobs, tasks, limits }: Plan = deserialize(readFileSync(planPath));
  return { jobs: jobs.filter((_, index) => index % tasks === task), limits };
}

function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
