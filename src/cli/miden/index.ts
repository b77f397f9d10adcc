import { type Command, InvalidArgumentError } from 'commander';
import { SUPPORTED } from '../../miden/protocols/index.js';
import { repeated, wholeNumber } from '../flags.js';
import { examples } from '../output.js';
import { applyFile, diffFiles, inspectFile, proveFile, refuseMigration, stripKeysFile, verifyFile } from './actions.js';

const ANY_FILE = 'an account, account file (.mac), note, note file (.mno) or delta; - for stdin';
const ACCOUNT = 'an account or account file';
const FORCE = 'replace the output if it exists';

/** A second value would silently take the place of the first. */
function once(text: string, earlier?: string): string {
  if (earlier === undefined) return text;
  throw new InvalidArgumentError('It may be given only once.');
}

/** Each usage is what follows the command's name in an example. */
function add(miden: Command, name: string, description: string, ...usages: string[]): Command {
  return miden
    .command(name)
    .description(description)
    .option('--json', 'print one JSON document, on failure too')
    .option('--protocol <version>', `read as this protocol, ${SUPPORTED} (default: the oldest that fits)`)
    .addHelpText('after', examples(...usages.map((usage) => `snapcodec miden ${name} ${usage}`)));
}

function addReadingCommands(miden: Command): void {
  add(miden, 'inspect', 'what a file is and holds', 'wallet.mac', 'faucet.mac --template faucet.toml')
    .argument('<file>', ANY_FILE)
    .option('--entries', "list the entries of an account's maps")
    .option('--template <file>', "a component's TOML, which gives slots their names and types", once)
    .option('--first-slot <n>', "before 0.13: the account's slot that is the template's slot 0", wholeNumber(0))
    .action(inspectFile);
  add(
    miden,
    'verify',
    'check a file, also for what the SDKs let through',
    'wallet.mac --expect-commitment 0x75f3...',
    'payment.mno --note-root 0x83c9...',
  )
    .argument('<file>', ANY_FILE)
    .option('--expect-commitment <word>', 'the commitment that it must have; for a note without metadata, its id', once)
    .option('--note-root <word>', "the note root, from a block header, to which a note file's proof must lead", once)
    .action(verifyFile);
  add(miden, 'diff', 'what differs between two accounts, notes or deltas; exit 1 if anything', 'before.mac after.mac')
    .argument('<a>', ANY_FILE)
    .argument('<b>', 'another')
    .action(diffFiles);
}

function addWritingCommands(miden: Command): void {
  add(miden, 'apply', 'write an account as it is after a delta', 'wallet.mac change.delta --out next.mac')
    .argument('<account>', ACCOUNT)
    .argument('<delta>', 'a serialized AccountDelta of that account')
    .requiredOption('--out <file>', 'the file to write; mode 0600 if it holds keys')
    .option('--force', FORCE)
    .action(applyFile);
  add(miden, 'strip-keys', 'write a copy of an account file without its secret keys', 'wallet.mac --out public.mac')
    .argument('<file>', 'an account file')
    .requiredOption('--out <file>', 'the file to write')
    .option('--force', FORCE)
    .action(stripKeysFile);
  add(
    miden,
    'prove',
    'a witness for map keys or assets, present or absent',
    'shop.mac --slot shop::prices --key 0,0,0,7 --out read.inputs',
    'wallet.mac --asset 0x29f9e59624f010202274695d23fe95 --json',
  )
    .argument('<account>', ACCOUNT)
    .option('--slot <slot>', 'the name or index of a map', once)
    .option('--key <word>', 'a key of that map: 0x and 64 hex digits, or four felts as a,b,c,d (repeatable)', repeated)
    .option('--asset <asset>', "a fungible faucet's id or address, or a vault key (repeatable)", repeated)
    .option('--out <file>', 'write the witness as a .inputs file for the Miden VM')
    .option('--force', FORCE)
    .action(proveFile);
}

export function addMidenCommands(miden: Command): void {
  miden.addHelpText(
    'after',
    examples('snapcodec miden inspect wallet.mac', 'snapcodec miden verify payment.mno --json'),
  );
  addReadingCommands(miden);
  addWritingCommands(miden);
  // Whoever knows `snapcodec migrate` will try this, and is owed the reason.
  miden
    .command('migrate', { hidden: true })
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(refuseMigration);
}
