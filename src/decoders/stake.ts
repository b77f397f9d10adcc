// https://docs.rs/solana-stake-interface/5.0.0/solana_stake_interface/state/enum.StakeStateV2.html
import { struct, variants } from '../binary/combinators.js';
import { i64, u8, u64, unit } from '../binary/scalars.js';
import { delegation } from '../codecs/wire/stakes.js';
import { keyText } from '../text/key-digits.js';
import { key, type Parsed, shown, tryRead, u64Text } from './fields.js';

const meta = shown({
  rentExemptReserve: u64Text,
  authorized: shown({ staker: key, withdrawer: key }),
  lockup: shown({ unixTimestamp: i64, epoch: u64, custodian: key }),
});

const stakeState = variants({
  uninitialized: unit,
  initialized: meta,
  delegated: struct({ meta, delegation, creditsObserved: u64, flags: u8 }),
  rewardsPool: unit,
});

export function parseStake(data: Uint8Array): Parsed | undefined {
  const state = tryRead(stakeState, data);
  if (state?.type === 'initialized') return { info: { meta: state.value, stake: null }, type: state.type };
  if (state?.type !== 'delegated') return state && { type: state.type };
  const { activationEpoch, deactivationEpoch, stake, voter } = state.value.delegation;
  const shownDelegation = {
    activationEpoch: `${activationEpoch}`,
    deactivationEpoch: `${deactivationEpoch}`,
    stake: `${stake}`,
    voter: keyText(voter),
  };
  const { meta, creditsObserved } = state.value;
  return { info: { meta, stake: { creditsObserved, delegation: shownDelegation } }, type: state.type };
}
