import { fail, failures, pass, type Verdict } from '../checks/check.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import type { Release } from '../releases/release.js';
import { MigrationPlan, type Obstacle } from './migration-plan.js';
import { mustFork } from './plan-records.js';
import { releaseSteps } from './release-steps.js';
import { targetHashesOf } from './target-hashes.js';

/** Whether a release would load a snapshot as it is. */
export interface Loadability {
  /** The release that was asked about. */
  release: string;
  /** True if nothing stands in the way. */
  loads: boolean;
  /** False if the rules come from reading that release's source, and not from running its loader. */
  proved: boolean;
  /** What the release objects to. */
  obstacles: {
    /** The step of `migrate` that deals with it. */
    name: string;
    /** The objection, in words. */
    detail: string;
  }[];
  /** The command that removes the obstacles, if one can. */
  remedy?: string;
}

function remedyFor(plan: MigrationPlan, { id }: Release, inputArguments: string[]): string {
  const rehash = plan.accounts.changesState || mustFork(plan, targetHashesOf(plan)) ? ' --rehash' : '';
  return `snapcodec migrate ${inputArguments.join(' ')} --for ${id}${rehash} --out migrated`;
}

/**
 * Finds out whether a release would load a snapshot, by running the steps of `migrate` and discarding their result.
 * The snapshot must have been checked with what `extrasFor` asks for this release. `inputArguments` are the shell words
 * with which the suggested command names the snapshot.
 */
export function checkCompatibility(
  checked: CheckedSnapshot,
  release: Release,
  genesis: Genesis | undefined,
  inputArguments: string[],
): { verdict: Verdict; loadability: Loadability; warnings: string[] } {
  const { id, provedOn } = release;
  const plan = new MigrationPlan(checked, release, genesis);
  const damaged: Obstacle = { name: 'verify', detail: 'the snapshot fails its own checks', final: true };
  const obstacles = failures(checked.checks).length > 0 ? [damaged] : plan.run(releaseSteps()).obstacles;
  const loads = obstacles.length === 0;
  const canBeFixed = !loads && !obstacles.some(({ final }) => final);
  const basis = provedOn ? '' : ', going by its source';
  return {
    verdict: loads ? pass(`${id} loads it${basis}`) : fail(`${id} would not load it${basis}: ${obstacles[0].detail}`),
    loadability: {
      release: id,
      loads,
      proved: provedOn !== undefined,
      obstacles: obstacles.map(({ name, detail }) => ({ name, detail })),
      ...(canBeFixed && { remedy: remedyFor(plan, release, inputArguments) }),
    },
    warnings: plan.warnings,
  };
}
