import { hashSchemeOf } from '../../bank/dialect.js';
import { isActiveFeature } from '../../bank/sysvars.js';
import type { CheckedSnapshot } from '../../checks/checked-snapshot.js';
import type { Extras } from '../../checks/run-checks.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { FEATURES } from '../../releases/features.js';
import type { Release } from '../../releases/release.js';
import { findRelease } from '../../releases/table.js';
import { checkCompatibility, type Loadability } from '../../rewrite/compatibility.js';
import { extrasFor } from '../../rewrite/release-steps.js';
import { shellWord } from '../../runtime/text.js';
import type { Snapshot } from '../../snapshot/open/snapshot.js';

/** Answers `--for`. The module is imported only when that is asked. */
export class ReleaseRules {
  readonly #release: Release;

  constructor(id: string) {
    this.#release = findRelease(id);
  }

  /** The rent partition is left out. It differs with each slot, so each incremental would read the full archive again. */
  extras(snapshot: Snapshot): Extras {
    return { watch: extrasFor(snapshot, this.#release, undefined).watch };
  }

  check(
    checked: CheckedSnapshot,
    genesis: Genesis | undefined,
    paths: string[],
  ): { loadability: Loadability; warnings: string[] } {
    const { id, hashesRentPartition } = this.#release;
    const words = paths.map((path) => shellWord(path.replace(/^-/, './-')));
    const { loadability, warnings } = checkCompatibility(checked, this.#release, genesis, words);
    const { loads, obstacles, remedy } = loadability;
    const partitionMatters =
      hashesRentPartition &&
      hashSchemeOf(checked.snapshot.manifest).delta &&
      !(this.#release.skipsRentRewrites && isActiveFeature(checked.state.account(FEATURES.skipRentRewrites)));
    const own = [
      !loads &&
        `${id} would not load this snapshot: ${obstacles[0].detail}${remedy ? `. To convert it: ${remedy}` : ''}`,
      loads &&
        partitionMatters &&
        `${id} also hashes the slot's rent partition, which fetch does not examine; verify --for ${id} does`,
    ];
    return { loadability, warnings: [...own.filter((warning) => typeof warning === 'string'), ...warnings] };
  }
}
