import { NOTE_TREE_DEPTH } from '../commitments/note.js';
import type { MidenObject } from '../model.js';
import { accountIn, detailsIn, proofIn } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { checkAccountForm } from './account.js';
import { type Check, counted, repeats, verdict } from './check.js';
import { checkDigests } from './code.js';
import { checkDelta } from './delta.js';

function checkNote(protocol: Protocol, object: MidenObject): Check[] {
  const details = detailsIn(object);
  if (!details) return [];
  const checks = [
    verdict(
      'assets',
      repeats(details.assets.map(protocol.assets.key), 'asset'),
      `${counted(details.assets.length, 'asset')}, none repeated`,
    ),
    checkDigests(protocol, details.script.forest),
  ];
  const depth = proofIn(object)?.path.length;
  if (depth === undefined) return checks;
  const faults =
    depth === NOTE_TREE_DEPTH
      ? []
      : [`the path has ${counted(depth, 'level')}, and a block's note tree ${NOTE_TREE_DEPTH}`];
  return [...checks, verdict('proof', faults, "the path is as long as a block's note tree is deep")];
}

/** Whether an object that decodes is also as its protocol would have written it. No tree is hashed, so this is quick. */
export function checkForm(protocol: Protocol, object: MidenObject): Check[] {
  const account = accountIn(object);
  if (account) return checkAccountForm(protocol, account);
  return object.kind === 'delta' ? checkDelta(protocol, object.value) : checkNote(protocol, object);
}
