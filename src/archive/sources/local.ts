import { closeSync, constants, createReadStream, fstatSync, openSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { fileSource } from './file.js';
import type { Source } from './source.js';
import { Spool } from './spool.js';

function spoolOwned(context: Context, stream: Readable): Source {
  context.defer(() => stream.destroy());
  return new Spool(context, stream);
}

export function openStandardInput(context: Context): Source {
  if (process.stdin.isTTY) throw new SnapcodecError('USAGE', 'standard input is a terminal: pipe an archive into it');
  return spoolOwned(context, process.stdin);
}

/** Opens a file, a pipe or a device. Only a file's name says anything about the archive. */
export async function openPath(context: Context, path: string): Promise<{ source: Source; named: boolean }> {
  const inherited = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  // A socket cannot be opened again by its path. Without O_NONBLOCK, opening a FIFO waits for a writer, deaf to an abort.
  const isSocket = inherited !== undefined && fstatSync(Number(inherited)).isSocket();
  const fd = isSocket ? Number(inherited) : openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const stats = fstatSync(fd);
  if (stats.isFile()) {
    context.defer(() => closeSync(fd));
    return { source: fileSource(context, fd, stats), named: inherited === undefined };
  }
  if (!stats.isFIFO() && !isSocket) return { source: spoolOwned(context, createReadStream('', { fd })), named: false };
  // A Socket waits in the event loop. A file stream would wait in a thread, which keeps the process from ending.
  const { Socket } = await import('node:net');
  return { source: spoolOwned(context, new Socket({ fd, readable: true, writable: false })), named: false };
}
