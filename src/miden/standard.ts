// Accounts and notes that were built from Miden's standard library are recognised by the roots of their code.
import { type Word, wordToHex } from './field.js';
import type { Account, NoteDetails } from './model.js';
import type { PaymentInput, Standards } from './protocol.js';
import { protocolOf } from './protocols/index.js';
import type { StandardAccount, StandardNote } from './reports.js';
import { isToken, symbolFromFelt } from './token.js';
import { idFault, idToHex } from './wire/account-id.js';

/** Protocols that share a layout still have different libraries, so every protocol that fits a file is asked. */
const standardsOf = (versions: readonly string[]) => versions.map((version) => protocolOf(version).standards);

function faucetOf([supply, maxSupply, decimals, symbol]: Word, standardCode: boolean): StandardAccount['faucet'] {
  return {
    symbol: symbolFromFelt(symbol) as string,
    decimals: Number(decimals),
    supply: `${supply}`,
    maxSupply: `${maxSupply}`,
    standardCode,
  };
}

export function standardAccount(versions: readonly string[], account: Account): StandardAccount | undefined {
  const all = standardsOf(versions);
  const roots = new Set(account.code.procedures.map(({ root }) => wordToHex(root)));
  const hasAll = (wanted: readonly string[]) => wanted.every((root) => roots.has(root));
  const wallet = all.some(({ wallet }) => hasAll(wallet));
  const token = all.map(({ token }) => token(account)).find(isToken);
  const faucet = token && faucetOf(token, all.flatMap(({ faucets }) => faucets).some(hasAll));
  return wallet || faucet ? { ...(wallet && { wallet }), ...(faucet && { faucet }) } : undefined;
}

const WIDTHS: Record<PaymentInput, number> = { target: 2, reclaimer: 2, salt: 2, reclaimBlock: 1, timelockBlock: 1 };

/** Returns undefined for inputs with which the script would fail, since such a note pays nobody. */
function paymentOf(layout: Standards['p2id'], inputs: readonly bigint[]): Omit<StandardNote, 'script'> | undefined {
  if (inputs.length !== layout.inputs.reduce((sum, name) => sum + WIDTHS[name], 0)) return undefined;
  const rest = [...inputs];
  const payment: Omit<StandardNote, 'script'> = { target: '' };
  for (const name of layout.inputs) {
    const [first, second] = rest.splice(0, WIDTHS[name]);
    if (name === 'target' || name === 'reclaimer') {
      if (idFault({ suffix: first, prefix: second })) return undefined;
      payment[name] = idToHex({ suffix: first, prefix: second });
    } else if (name !== 'salt' && first !== 0n) {
      if (first >> 32n) return undefined;
      payment[name] = Number(first);
    }
  }
  return payment;
}

export function standardNote(versions: readonly string[], { script, inputs }: NoteDetails): StandardNote | undefined {
  const root = wordToHex(script.forest.nodes[script.entry].digest);
  for (const { p2id, p2ide } of standardsOf(versions)) {
    const layout = [p2id, p2ide].find((candidate) => candidate.root === root);
    const payment = layout && paymentOf(layout, inputs);
    if (payment) return { script: layout === p2id ? 'P2ID' : 'P2IDE', ...payment };
  }
  return undefined;
}
