import { type Command, InvalidArgumentError } from 'commander';
import { SUPPORTED } from '../../miden/protocols/index.js';
import { repeated, userPath, userPaths, wholeNumber } from '../flags.js';
import { examples } from '../output.js';
import {
  applyFiles,
  diffFiles,
  inspectFile,
  proveFile,
  refuseMigration,
  stripKeysFile,
  verifyFile,
  wrapFile,
} from './actions.js';

const ANY_FILE =
  'an account file (.mac), a note file (.mno), a serialized account, note, delta or patch, or - for stdin';
const OUT = 'the file to write, or - for stdout';
const FORCE = 'replace the output file if it exists';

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
    .option('--protocol <version>', `read the input as this protocol, ${SUPPORTED} (default: the oldest that fits)`)
    .addHelpText('after', examples(...usages.map((usage) => `snapcodec miden ${name} ${usage}`)));
}

function addReadingCommands(miden: Command): void {
  add(miden, 'inspect', 'show what a file is and what it holds', 'wallet.mac', 'shop.mac --template shop.toml')
    .argument('<file>', ANY_FILE, userPath)
    .option('--entries', "also list the entries of an account's maps")
    .option(
      '--template <file>',
      "take the names and types of the slots from a component's TOML file",
      (text, earlier?: string) => userPath(once(text, earlier)),
    )
    .option(
      '--first-slot <n>',
      "before 0.13: the index of the account's slot that is the template's slot 0",
      wholeNumber(0),
    )
    .action(inspectFile);
  add(
    miden,
    'verify',
    'check that a file is intact, including what the SDKs do not check',
    'wallet.mac --expect-commitment 0x75f3...',
    'payment.mno --note-root 0x83c9...',
  )
    .argument('<file>', ANY_FILE, userPath)
    .option(
      '--expect-commitment <word>',
      'fail unless the file has this commitment (for a note file without metadata: this id or details commitment)',
      once,
    )
    .option('--note-root <word>', "fail unless a note file's proof leads to this root from a block header", once)
    .action(verifyFile);
  add(
    miden,
    'diff',
    'list what differs between two files of one kind, and exit with 1 if anything does',
    'before.mac after.mac',
  )
    .argument('<a>', ANY_FILE, userPath)
    .argument('<b>', 'the file to compare it with', userPath)
    .action(diffFiles);
}

function addWritingCommands(miden: Command): void {
  add(
    miden,
    'apply',
    'write an account as it is after one or more deltas or patches',
    'wallet.mac change.delta --out next.mac',
    'first.delta second.delta third.delta --out current.account',
  )
    .argument('<account>', 'an account, an account file, or the delta or patch of its first transaction', userPath)
    .argument('<delta>', 'a serialized AccountDelta or AccountPatch of that account', userPath)
    .argument('[more...]', 'the later deltas or patches, in order', userPaths)
    .requiredOption('--out <file>', `${OUT}; a file with keys is readable only by you`, userPath)
    .option('--force', FORCE)
    .action(applyFiles);
  add(miden, 'strip-keys', 'write a copy of an account file without its secret keys', 'wallet.mac --out public.mac')
    .argument('<file>', 'an account file', userPath)
    .requiredOption('--out <file>', OUT, userPath)
    .option('--force', FORCE)
    .action(stripKeysFile);
  add(
    miden,
    'wrap',
    'put a serialized note into a note file (.mno) that a client can import',
    'payment.note --out payment.mno',
  )
    .argument('<note>', 'a serialized Note', userPath)
    .requiredOption('--out <file>', OUT, userPath)
    .option(
      '--after-block <n>',
      'tell the client to look for the note only after this block (default: 0)',
      wholeNumber(0),
    )
    .option('--id-only', 'write only the id, with which a client fetches a public note from a node')
    .option('--force', FORCE)
    .action(wrapFile);
  add(
    miden,
    'prove',
    'prove that an account has or lacks some map keys or assets',
    'shop.mac --slot shop::prices --key 0,0,0,7 --out read.inputs',
    'wallet.mac --asset 0x29f9e59624f010202274695d23fe95 --json',
  )
    .argument('<account>', 'an account or an account file', userPath)
    .option('--slot <slot>', 'the name or the index of a map', once)
    .option(
      '--key <word>',
      'a key of that map, as 0x and 64 hex digits or as four numbers a,b,c,d (repeatable)',
      repeated,
    )
    .option('--asset <asset>', "a fungible faucet's id or address, or an asset's vault key (repeatable)", repeated)
    .option('--out <file>', 'write the proof as a .inputs file for the Miden VM, or - for stdout', userPath)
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
  // Whoever knows `snapcodec migrate` will try this, so it explains why it cannot work.
  miden
    .command('migrate', { hidden: true })
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(refuseMigration);
}
