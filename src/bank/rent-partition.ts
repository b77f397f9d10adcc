// Up to 2.2 every slot visits a range of pubkeys to collect rent. Some loaders count the accounts of the snapshot
// slot's range into its delta hash, even where they are stored under an older slot.
import { U64_MAX } from '../binary/bytes.js';
import type { Bank } from '../codecs/wire/bank.js';
import { epochOf, firstSlotOf, slotsIn } from './epochs.js';

/** A range holds the pubkeys whose first eight bytes, read big-endian, lie between its bounds. */
export interface KeyRange {
  low: bigint;
  high: bigint;
}

/** All pubkeys are cut into `of` equal parts. A span covers the parts after `from` and up to `to`, and 0 to 0 means part 0. */
type Span = [from: bigint, to: bigint, of: bigint];

const TICKS_IN_TWO_DAYS = 2n * 160n * 86_400n;

function rangesOf([from, to, of]: Span): KeyRange[] {
  if (of === 1n) return [{ low: 0n, high: U64_MAX }];
  if (of === 0n || (from === to && to !== 0n)) return [];
  const width = 2n ** 64n / of;
  return [{ low: to === 0n ? 0n : (from + 1n) * width, high: to + 1n === of ? U64_MAX : (to + 1n) * width - 1n }];
}

function fixedCycle({ parentSlot, slot }: Bank, length: bigint): Span[] {
  const [from, to] = [parentSlot % length, slot % length];
  if (parentSlot / length === slot / length) return [[from, to, length]];
  const wrapped: Span[] =
    to > 0n
      ? [
          [from, length - 1n, length],
          [0n, 0n, length],
        ]
      : [];
  return [...wrapped, [0n, to, length]];
}

/** A cycle is one epoch, or where epochs are short, as many as make two days. */
function epochCycle({ parentSlot, slot, epochSchedule: schedule }: Bank, epochsInCycle: bigint): Span[] {
  const span = (epoch: bigint, from: bigint, to: bigint, bridgesGap: boolean): Span => {
    const length = slotsIn(schedule, epoch);
    const epochs = epoch >= schedule.firstNormalEpoch ? epochsInCycle : 1n;
    const start = epochs > 1n ? ((epoch - schedule.firstNormalEpoch) % epochs) * length : 0n;
    const back = start > 0n && from === 0n && to !== 1n ? 1n : 0n;
    return [start + from - back, start + to - (bridgesGap ? back : 0n), length * epochs];
  };
  const [before, epoch] = [epochOf(schedule, parentSlot), epochOf(schedule, slot)];
  const [from, to] = [parentSlot - firstSlotOf(schedule, before), slot - firstSlotOf(schedule, epoch)];
  if (before === epoch) return [span(epoch, from, to, false)];
  const spans = [span(epoch, 0n, to, false)];
  if (slot - parentSlot > 1n) spans.push(span(before, from, slotsIn(schedule, before) - 1n, true));
  if (slot - parentSlot > 1n && to > 0n) spans.push(span(epoch, 0n, 0n, true));
  return spans;
}

/** Mainnet has a cycle of its own, so the result covers both cases if it is not known whether the cluster is mainnet. */
export function rentPartition(bank: Bank, isMainnet: boolean | undefined): KeyRange[] {
  const twoDays = bank.ticksPerSlot > 0n ? TICKS_IN_TWO_DAYS / bank.ticksPerSlot : 0n;
  const { slotsPerEpoch } = bank.epochSchedule;
  if (slotsPerEpoch === 32n || slotsPerEpoch >= twoDays) return epochCycle(bank, 1n).flatMap(rangesOf);
  const onMainnet = isMainnet === false ? [] : epochCycle(bank, twoDays / slotsPerEpoch);
  return [...onMainnet, ...(isMainnet ? [] : fixedCycle(bank, twoDays))].flatMap(rangesOf);
}

export function isInRanges(ranges: readonly KeyRange[], view: DataView, at: number): boolean {
  const prefix = view.getBigUint64(at);
  return ranges.some(({ low, high }) => low <= prefix && prefix <= high);
}
