import { epochStakesOf } from '../bank/epoch-stakes.js';
import { isActiveFeature } from '../bank/sysvars.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import type { Cluster, Genesis } from '../codecs/wire/genesis.js';
import type { EpochStakes } from '../codecs/wire/stakes.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { FEATURES, type Gate } from '../releases/features.js';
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
  /** No migration removes it. */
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
  /** Set once a step has changed them. The step `epoch-stakes` then puts them where the release looks. */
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

  /** Only the genesis file says. */
  get cluster(): Cluster | undefined {
    return this.genesis?.clusterType.type;
  }

  holds(gate: Gate): boolean {
    return typeof gate === 'boolean' ? gate : isActiveFeature(this.accounts.get(FEATURES[gate]));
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
