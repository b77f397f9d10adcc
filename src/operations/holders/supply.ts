import { NATIVE_MINT, NATIVE_MINT_2022 } from '../../bank/addresses.js';
import { equal, viewOf } from '../../binary/bytes.js';
import { fail, pass, skip, type Verdict } from '../../checks/check.js';
import { type Mint, readMint } from '../../decoders/token.js';
import { readExtension } from '../../decoders/token-extensions.js';
import { type AmountScale, amountScaleOf, NATIVE_SCALE } from '../../decoders/ui-amount.js';
import type { Account } from '../../records/layout.js';
import { TOKEN_PROGRAMS } from '../../snapshot/scan/filter.js';
import { keyText } from '../../text/key-digits.js';
import type { Balances } from './balances.js';
import type { MintTotals } from './schema.js';

const PROGRAM_NAMES = ['spl-token', 'spl-token-2022'] as const;
/** The mints of wrapped SOL, in the order of their programs. */
const NATIVE_MINTS = [NATIVE_MINT, NATIVE_MINT_2022];

/** What is known of a mint once the whole snapshot has been read. */
export interface MintFindings {
  /** The number of the mint's own token program, or -1 if the mint is missing and so both count. */
  program: number;
  scale: AmountScale | undefined;
  totals: MintTotals;
  supplyCheck: Verdict;
}

function checkSupply(name: string, mint: Mint, amount: bigint, withheld: bigint): Verdict {
  const held = amount + withheld;
  const subject = withheld > 0n ? `the balances and withheld fees of ${name}` : `the balances of ${name}`;
  if (held === mint.supply) return pass(`${subject} add up to its supply, ${held}`);
  const mismatch = `${subject} add up to ${held}, but its supply is ${mint.supply}`;
  const mayHide = held < mint.supply && readExtension(mint.extensions, 'confidentialTransferMint');
  if (mayHide || readExtension(mint.extensions, 'confidentialMintBurn')) {
    return skip(`${mismatch}; confidential balances are encrypted, and cannot be counted`);
  }
  return fail(`${mismatch}; the snapshot is a subset, was edited or is damaged`);
}

/** `account` is the account at the mint's address, if there is one. `time` is that of the Clock sysvar. */
export function findingsOf(key: Uint8Array, account: Account | undefined, all: Balances[], time: bigint): MintFindings {
  const name = keyText(key);
  const owner = account ? TOKEN_PROGRAMS.find(viewOf(account.owner), 0) : -1;
  const mint = account && owner >= 0 ? readMint(account.data) : undefined;
  const native = NATIVE_MINTS.findIndex((each) => equal(each, key));
  const program = mint ? owner : native;
  const own = all.filter((each) => program < 0 || each.program === program);
  const amount = own.reduce((sum, each) => sum + each.amount, 0n);
  const inMint = (mint && readExtension(mint.extensions, 'transferFeeConfig')?.withheldAmount) ?? 0n;
  const withheld = own.reduce((sum, each) => sum + each.withheld, inMint);
  const scale = account && mint ? amountScaleOf(account.data, time) : native >= 0 ? NATIVE_SCALE : undefined;
  const totals = {
    mint: name,
    program: PROGRAM_NAMES[program] ?? null,
    decimals: scale?.decimals ?? null,
    supply: mint ? `${mint.supply}` : null,
    amount: `${amount}`,
    withheld: `${withheld}`,
    accounts: own.reduce((sum, each) => sum + each.accounts, 0),
  };
  const unchecked =
    native >= 0
      ? `${name} is wrapped SOL, whose mint keeps no supply`
      : `${name} ${account ? 'is not a mint' : 'does not exist at this slot'}, so its decimals and supply are unknown`;
  const supplyCheck = mint && native < 0 ? checkSupply(name, mint, amount, withheld) : skip(unchecked);
  return { program, scale, totals, supplyCheck };
}
