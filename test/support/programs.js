// A tiny Solana program of our own, so that tests can call a program without a compiler or another project's binary.
import { LOOKUP_TABLE_PROGRAM, UPGRADEABLE_LOADER } from '../../dist/bank/addresses.js';
import { programAddress } from '../../dist/bank/program-address.js';

const HEADER_SIZE = 64;
const SECTION_HEADER_SIZE = 64;

/** Little-endian fields, each given as `[size in bytes, value]`. */
function fields(...list) {
  return Buffer.concat(
    list.map(([size, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).subarray(0, size)),
  );
}

function sectionHeader({ name, type, flags = 0, address = 0, offset, size }) {
  return fields([4, name], [4, type], [8, flags], [8, address], [8, offset], [8, size], [8, 0], [8, 1], [8, 0]);
}

/**
 * Returns an sBPF v0 ELF file. Call the program with no accounts and one byte of data. It succeeds if that byte equals
 * `answer`, and otherwise fails with the custom error `byte ^ answer`, which shows whose code has run.
 */
export function programElf(answer = 42) {
  const instruction = (opcode, registers, offset, immediate) =>
    fields([1, opcode], [1, registers], [2, offset], [4, immediate]);
  const text = Buffer.concat([
    // ldxb r0, [r1 + 16]: the instruction's data follows two u64s, the count of accounts and the data's length.
    instruction(0x71, 0x10, 16, 0),
    // xor64 r0, answer
    instruction(0xa7, 0, 0, answer),
    // exit
    instruction(0x95, 0, 0, 0),
  ]);
  const names = Buffer.from('\0.text\0.shstrtab'.padEnd(24, '\0'));
  const [textAt, namesAt] = [HEADER_SIZE, HEADER_SIZE + text.length];
  const [sharedObject, machineBpf, sections, namesSection] = [3, 247, 3, 2];
  return Buffer.concat([
    Buffer.from('\x7fELF\x02\x01\x01'.padEnd(16, '\0')),
    fields([2, sharedObject], [2, machineBpf], [4, 1], [8, textAt], [8, HEADER_SIZE], [8, namesAt + names.length]),
    fields([4, 0], [2, HEADER_SIZE], [2, 56], [2, 0], [2, SECTION_HEADER_SIZE], [2, sections], [2, namesSection]),
    text,
    names,
    Buffer.alloc(SECTION_HEADER_SIZE),
    sectionHeader({ name: 1, type: 1, flags: 6, address: textAt, offset: textAt, size: text.length }),
    sectionHeader({ name: 7, type: 3, offset: namesAt, size: names.length }),
  ]);
}

const rentExempt = { lamports: 10n ** 9n, rentEpoch: 2n ** 64n - 1n, executable: false };

/** Returns the two accounts of that program as the upgradeable loader stores it: the program, then its program data. */
export function programAccounts(pubkey, { answer, slot = 0n, authority } = {}) {
  const dataAddress = programAddress(pubkey, UPGRADEABLE_LOADER);
  const header = Buffer.concat([fields([4, 3], [8, slot], [1, authority ? 1 : 0]), authority ?? Buffer.alloc(32)]);
  const ofLoader = { ...rentExempt, owner: UPGRADEABLE_LOADER };
  return [
    { ...ofLoader, pubkey, executable: true, data: Buffer.concat([fields([4, 2]), dataAddress]) },
    { ...ofLoader, pubkey: dataAddress, data: Buffer.concat([header, programElf(answer)]) },
  ];
}

/** Returns an active address lookup table, whose addresses were all added at `slot`. */
export function lookupTable(pubkey, addresses, slot = 0n) {
  const header = fields([4, 1], [8, 2n ** 64n - 1n], [8, slot], [1, 0]);
  return {
    ...rentExempt,
    pubkey,
    owner: LOOKUP_TABLE_PROGRAM,
    data: Buffer.concat([header, Buffer.alloc(56 - header.length), ...addresses]),
  };
}
