import type { Genesis } from '../../codecs/wire/genesis.js';
import type { Release } from '../../releases/release.js';
import { findRelease } from '../../releases/table.js';
import { shellWord } from '../../runtime/text.js';
import type { Snapshot } from '../../state/snapshot.js';
import { findGenesis } from '../genesis-file.js';
import { Draft, type Obstacle } from '../migrate/draft.js';
import { hashingOf } from '../migrate/hashing.js';
import { extrasFor, loaderSteps } from '../migrate/plan.js';
import { mustFork } from '../migrate/selection.js';
import { fail, failures, pass, type Verdict } from './check.js';
import type { Evidence, Extras } from './evidence.js';
import type { Loadability } from './schema.js';

/** Answers "will that release load this?" by running the steps of `migrate` on a draft that is then thrown away. */
export class Loader {
  readonly extras: Extras;
  readonly #release: Release;
  readonly #genesis: Genesis | undefined;

  private constructor(release: Release, snapshot: Snapshot, genesis: Genesis | undefined) {
    this.#release = release;
    this.#genesis = genesis;
    this.extras = extrasFor(snapshot, release, genesis);
  }

  static async of(id: string, snapshot: Snapshot, genesis: Genesis | undefined): Promise<Loader> {
    return new Loader(findRelease(id), snapshot, genesis ?? (await findGenesis(snapshot)));
  }

  assess(evidence: Evidence): { verdict: Verdict; loadability: Loadability; warnings: string[] } {
    const { id, provedOn } = this.#release;
    const draft = new Draft(evidence, this.#release, this.#genesis);
    const damaged: Obstacle = { name: 'verify', detail: 'the snapshot fails its own checks', final: true };
    const obstacles = failures(evidence.checks).length > 0 ? [damaged] : draft.run(loaderSteps()).obstacles;
    const loads = obstacles.length === 0;
    const canBeMended = !loads && !obstacles.some(({ final }) => final);
    const basis = provedOn ? '' : ', going by its source';
    return {
      verdict: loads ? pass(`${id} loads it${basis}`) : fail(`${id} would not load it${basis}: ${obstacles[0].detail}`),
      loadability: {
        release: id,
        loads,
        proved: provedOn !== undefined,
        obstacles: obstacles.map(({ name, detail }) => ({ name, detail })),
        ...(canBeMended && { remedy: this.#remedy(draft) }),
      },
      warnings: draft.warnings,
    };
  }

  #remedy(draft: Draft): string {
    const inputs = draft.source.snapshot.parts.map(({ archive }) => shellWord(archive.label));
    const rehash = draft.accounts.changesState || mustFork(draft, hashingOf(draft)) ? ' --rehash' : '';
    return `snapcodec migrate ${inputs.join(' ')} --for ${this.#release.id}${rehash} --out migrated`;
  }
}
