import { epochStakesOf } from '../bank/epoch-stakes.js';
import { isActiveFeature } from '../bank/sysvars.js';
import { viewOf } from '../binary/bytes.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import type { Cluster, Genesis } from '../codecs/wire/genesis.js';
import type { EpochStakes } from '../codecs/wire/stakes.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { FEATURES, type Feature, type Gate } from '../releases/features.js';
import type { Release } from '../releases/release.js';
import { AccountEdits } from './account-edits.js';
import type { Change } from './report.js';

/** One small transform. It looks at the plan, and does nothing unless it is needed. */
export interface Step {
  name: string;
  apply(plan: MigrationPlan): void;
}

/** A step that exists for the sake of a loader. */
export function releaseStep(name: string, apply: (plan: MigrationPlan, release: Release) => void): Step {
  return { name, apply: (plan) => plan.release && apply(plan, plan.release) };
}

export interface Obstacle {
  name: string;
  detail: string;
  /** True if no migration can remove the obstacle. */
  final?: boolean;
}

/**
 * A snapshot on its way to a new form. Steps change it, and say what a loader would have objected to, so that `migrate`
 * and `verify --for` share every rule. The source's values are replaced here, never changed.
 */
export class MigrationPlan {
  readonly source: CheckedSnapshot;
  readonly release: Release | undefined;
  readonly manifest: Manifest;
  readonly accounts: AccountEdits;
  statusCache: StatusCache;
  genesis: Genesis | undefined;
  readonly changes: Change[] = [];
  readonly obstacles: Obstacle[] = [];
  readonly warnings: string[] = [];
  /** The epoch stakes, once a step has changed them. The step `epoch-stakes` then puts them where the release looks. */
  newEpochStakes: Map<bigint, EpochStakes> | undefined;
  #step = '';

  constructor(source: CheckedSnapshot, release: Release | undefined, genesis: Genesis | undefined) {
    const { bank, accountsDb, tail } = source.snapshot.manifest;
    this.source = source;
    this.release = release;
    this.genesis = genesis;
    this.manifest = {
      ...source.snapshot.manifest,
      bank: { ...bank },
      accountsDb: { ...accountsDb },
      tail: { ...tail },
    };
    this.statusCache = source.snapshot.newest.statusCache;
    this.accounts = new AccountEdits(source.state);
  }

  get bank(): Bank {
    return this.manifest.bank;
  }

  get epochStakes(): Map<bigint, EpochStakes> {
    return this.newEpochStakes ?? epochStakesOf(this.manifest);
  }

  /** The manifest does not name its cluster, so this needs the genesis file. */
  get cluster(): Cluster | undefined {
    return this.genesis?.clusterType.type;
  }

  holds(gate: Gate): boolean {
    return typeof gate === 'boolean' ? gate : this.activationOf(gate) !== undefined;
  }

  /** The slot in which a feature became active. Like a validator, this ignores an activation that lies ahead. */
  activationOf(feature: Feature): bigint | undefined {
    const account = this.accounts.get(FEATURES[feature]);
    const slot = account && isActiveFeature(account) ? viewOf(account.data).getBigUint64(1, true) : undefined;
    return slot !== undefined && slot <= this.bank.slot ? slot : undefined;
  }

  run(steps: readonly Step[]): this {
    for (const { name, apply } of steps) {
      this.#step = name;
      apply(this);
    }
    return this;
  }

  note(kind: Change['kind'], detail: string, step = this.#step): void {
    this.changes.push({ kind, step, detail });
  }

  /** The release would not load the source as it is. */
  obstacle(detail: string): void {
    this.obstacles.push({ name: this.#step, detail });
  }

  impossible(detail: string): void {
    this.obstacles.push({ name: this.#step, detail, final: true });
  }
}
