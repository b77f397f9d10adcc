// Recognizes a compiled Solana program. Only the ELF header is checked: the validator verifies the code when it is called.
import { viewOf } from '../binary/bytes.js';

const ELF_MAGIC = 0x7f454c46;
const ELF_HEADER_SIZE = 64;
/** The header states these after its magic number: 64-bit, and little-endian. */
const CLASS_AND_ORDER = 0x0201;
/** EM_BPF and EM_SBPF. */
const MACHINES = [247, 263];

export function isElf(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && viewOf(bytes).getUint32(0) === ELF_MAGIC;
}

/** Returns the reason why the file cannot be a program, or undefined if it may be one. */
export function programFault(bytes: Uint8Array): string | undefined {
  if (!isElf(bytes)) return 'it is no ELF file; give the .so file from `cargo build-sbf` or `solana program dump`';
  if (bytes.length < ELF_HEADER_SIZE) return 'it is cut short';
  const view = viewOf(bytes);
  if (view.getUint16(4) !== CLASS_AND_ORDER || !MACHINES.includes(view.getUint16(18, true))) {
    return 'it was compiled for another processor; build it with `cargo build-sbf`';
  }
  const tableEnd = (offsetAt: number, sizeAt: number) =>
    Number(view.getBigUint64(offsetAt, true)) + view.getUint16(sizeAt, true) * view.getUint16(sizeAt + 2, true);
  const [segmentsEnd, sectionsEnd] = [tableEnd(32, 54), tableEnd(40, 58)];
  const end = Math.max(segmentsEnd, sectionsEnd);
  if (end <= ELF_HEADER_SIZE) return 'it holds no code';
  return end > bytes.length ? 'it is cut short' : undefined;
}
