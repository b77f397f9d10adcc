import type { Command } from 'commander';
import type { ServeReport } from '../../operations/serve/schema.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  byteSize,
  type CommonFlags,
  pastedKey,
  repeated,
  run,
  snapshotArguments,
  userPath,
  wholeNumber,
} from '../flags.js';
import { catchSignals } from '../interrupt.js';
import { examples, printResult, say, table, warn } from '../output.js';

interface Flags extends CommonFlags {
  port?: number;
  host?: string;
  genesis?: string;
  genesisHash?: string;
  allowOrigin?: string[];
  allowHost?: string[];
  maxBodySize?: number;
  maxBatchSize?: number;
  maxScans?: number;
}

function render({ url, slot, bankHash, verified, tokenIndexes }: ServeReport): string[] {
  return table([
    ['listening', url],
    ['slot', slot],
    ['bank hash', verified ? bankHash : `${bankHash} (NOT verified)`],
    ['token queries', tokenIndexes ? 'indexed' : 'by scanning (restore --token-indexes makes them fast)'],
  ]);
}

export function addServeCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('serve'))
    .description('answer read-only Solana JSON-RPC from a store, or from a small snapshot')
    .option('--port <n>', 'the port to listen on, or 0 for any free one (default: 8899)', wholeNumber(0))
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1, this machine only)')
    .option('--genesis <file>', "the ledger's genesis.bin or genesis.tar.bz2, for getGenesisHash", userPath)
    .option('--genesis-hash <hash>', 'the answer to getGenesisHash, if you have no genesis file', pastedKey)
    .option(
      '--allow-origin <origin>',
      'let web pages of this origin use the server, or * for all (repeatable)',
      repeated,
    )
    .option('--allow-host <name>', 'also answer to this host name, as behind a proxy (repeatable)', repeated)
    .option('--max-body-size <bytes>', 'the largest request (default: 51200)', byteSize(1))
    .option('--max-batch-size <n>', 'the most calls in one batch (default: 1000)', wholeNumber(1))
    .option('--max-scans <n>', 'how many scans run at once while others wait (default: 4)', wholeNumber(1));
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec serve store/ --port 8899',
        'snapcodec serve test-ledger/ --allow-origin http://localhost:3000',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { serve } = await import('../../operations/serve/index.js');
      const { port, host, genesis, genesisHash, maxBodySize, maxBatchSize, maxScans } = flags;
      // `run` stops catching signals once the server listens, and the server must still remove its temporary files.
      const releaseSignals = catchSignals();
      try {
        const {
          close: _,
          closed,
          ...report
        } = await run(flags, (options) =>
          serve(snapshotArguments(full, incremental), {
            ...options,
            ...{ port, host, genesis, genesisHash, maxBodySize, maxBatchSize, maxScans },
            allowOrigins: flags.allowOrigin,
            allowHosts: flags.allowHost,
            onError: (error) => say(`error: ${error.message} [${error.code}]`),
          }),
        );
        for (const warning of report.warnings) warn(warning);
        printResult(report, flags.json, render);
        await closed;
      } finally {
        releaseSignals();
      }
    });
}
