// https://docs.rs/solana-account-decoder/4.4.0/src/solana_account_decoder/parse_sysvar.rs.html
import { HISTORY_SLOTS, SlotHistory } from '../bank/sysvars.js';
import { U64_MAX } from '../binary/bytes.js';
import { struct, vec } from '../binary/combinators.js';
import { bool, f64, i64, u64, u128 } from '../binary/scalars.js';
import type { ValueOf, Wire } from '../binary/wire.js';
import { epochSchedule, type Rent, rent } from '../codecs/wire/common.js';
import { Float, type Json } from '../text/json.js';
import { keyText } from '../text/key-digits.js';
import { asText, feeCalculator, key, type Parsed, shown, tryRead, u64Text } from './fields.js';

const clock = shown({ slot: u64, epochStartTimestamp: i64, epoch: u64, leaderScheduleEpoch: u64, unixTimestamp: i64 });

export function readClock(data: Uint8Array): ValueOf<typeof clock> | undefined {
  return tryRead(clock, data);
}

const stakeHistory = vec(
  shown({ epoch: u64, stakeHistory: shown({ effective: u64, activating: u64, deactivating: u64 }) }),
);

const epochRewards = shown({
  distributionStartingBlockHeight: u64,
  numPartitions: u64,
  parentBlockhash: key,
  totalPoints: asText(u128),
  totalRewards: u64Text,
  distributedRewards: u64Text,
  active: bool,
});

/**
 * Agave 4.4 shows the stored rate, because its threshold is 1. An older ledger has a rate for one year and a threshold
 * of two years, so the price of a byte is their product.
 */
function lamportsPerByte({ lamportsPerByteYear: rate, exemptionThreshold }: Rent): bigint {
  const years = exemptionThreshold.value;
  const price = Number(rate) * years;
  if (!(price >= 0 && price <= U64_MAX)) return rate;
  return Number.isInteger(years) ? rate * BigInt(years) : BigInt(Math.floor(price));
}

function showSlotHistory(data: Uint8Array): Json | undefined {
  const history = SlotHistory.read(data);
  if (!history) return undefined;
  const digits = Buffer.alloc(Number(HISTORY_SLOTS), '0');
  for (let bit = 0; bit < digits.length; bit++) digits[bit] += history.bit(bit);
  return { bits: digits.toString('latin1'), nextSlot: history.newest + 1n };
}

interface Sysvar {
  type: string;
  show(data: Uint8Array): Json | undefined;
}

function converted<T>(type: string, wire: Wire<T>, convert: (value: T) => Json): Sysvar {
  return {
    type,
    show(data) {
      const value = tryRead(wire, data);
      return value === undefined ? undefined : convert(value);
    },
  };
}

const direct = <T extends Json>(type: string, wire: Wire<T>) => converted(type, wire, (value) => value);

const SYSVARS: Record<string, Sysvar | undefined> = {
  SysvarC1ock11111111111111111111111111111111: direct('clock', clock),
  SysvarEpochRewards1111111111111111111111111: direct('epochRewards', epochRewards),
  SysvarEpochSchedu1e111111111111111111111111: converted('epochSchedule', epochSchedule, (schedule) =>
    Object.fromEntries(Object.entries(schedule).sort(([a], [b]) => (a < b ? -1 : 1))),
  ),
  SysvarFees111111111111111111111111111111111: direct('fees', shown({ feeCalculator })),
  SysvarLastRestartS1ot1111111111111111111111: direct('lastRestartSlot', shown({ lastRestartSlot: u64 })),
  SysvarRecentB1ockHashes11111111111111111111: direct(
    'recentBlockhashes',
    vec(shown({ blockhash: key, feeCalculator })),
  ),
  SysvarRent111111111111111111111111111111111: converted('rent', rent, (value) => ({
    lamportsPerByte: `${lamportsPerByte(value)}`,
  })),
  SysvarRewards111111111111111111111111111111: converted(
    'rewards',
    struct({ point: f64, unused: f64 }),
    ({ point }) => ({
      validatorPointValue: new Float(point.value),
    }),
  ),
  SysvarS1otHashes111111111111111111111111111: direct('slotHashes', vec(shown({ slot: u64, hash: key }))),
  SysvarS1otHistory11111111111111111111111111: { type: 'slotHistory', show: showSlotHistory },
  SysvarStakeHistory1111111111111111111111111: direct('stakeHistory', stakeHistory),
};

/** All sysvars have one owner, so the address selects the layout. */
export function parseSysvar(data: Uint8Array, pubkey: Uint8Array): Parsed | undefined {
  const sysvar = SYSVARS[keyText(pubkey)];
  const info = sysvar?.show(data);
  return sysvar && info !== undefined ? { info, type: sysvar.type } : undefined;
}
