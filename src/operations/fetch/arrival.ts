import type { Archive } from '../../archive/archive.js';
import { openArchive } from '../../archive/open.js';
import { PackedArchive } from '../../archive/packed.js';
import { sniffCompression } from '../../archive/sniff.js';
import { networkError } from '../../archive/sources/http.js';
import { SourceReader } from '../../archive/sources/source.js';
import { BLOCK } from '../../archive/tar/header.js';
import { SnapcodecError } from '../../errors.js';
import type { Context, Progress } from '../../runtime/context.js';
import type { Offer, RemoteOffer } from './offers.js';
import { watchPace } from './pace.js';
import type { Choice } from './ranking.js';
import { type Session, withOwnContext } from './session.js';
import type { Staging } from './staging.js';
import { Transfer } from './transfer.js';

/** An archive whose last byte is on disk. `staged` is missing for one that was there under its own name. */
export interface Arrived {
  offer: Offer;
  size: number;
  staged?: { path: string; stamp: string | undefined };
}

/** An archive that can be read while it arrives. */
export interface Arrival {
  offer: Offer;
  context: Context;
  archive: Archive;
  /** Resolves when the whole archive is safely on disk. */
  complete(): Promise<Arrived>;
}

function withDownload<T>(
  session: Session,
  staging: Staging,
  offer: RemoteOffer,
  rivalSeconds: number,
  use: (arrival: Arrival) => Promise<T>,
): Promise<T> {
  const { peer, fileName } = offer;
  let isDownloaded = false;
  const onProgress = ({ done, total }: Progress) => {
    if (isDownloaded) session.context.progress(done, total, 'verifying');
  };
  return withOwnContext(session, { onProgress }, async (context) => {
    const file = staging.open(offer);
    const phase = `from ${peer.url.host}`;
    // The bytes of an earlier run are left out, so that the rate and the time left come out right.
    const report = () => session.context.progress(transfer.received, file.size && file.size - file.resumedAt, phase);
    const transfer = new Transfer(session, staging, offer, file, report);
    const endWatch = watchPace(transfer, file, { size: offer.size, rivalSeconds, leastMs: session.tuning.paceMs });
    const running = transfer.run().finally(endWatch);
    const flushed = running.then(() => {
      isDownloaded = true;
      return file.flush();
    });
    const settled = flushed.catch((error) => file.fail(error));
    try {
      const head = await new SourceReader(file, BLOCK).peek(BLOCK);
      const archive = new PackedArchive(
        context,
        { label: fileName, fileName, source: file },
        sniffCompression(head),
        false,
      );
      const complete = async () => {
        await flushed;
        file.checkUnchanged();
        return { offer, size: file.record.have, staged: { path: file.path, stamp: file.stamp } };
      };
      return await use({ offer, context, archive, complete });
    } catch (error) {
      // A part that cannot be resumed is not worth leaving the disk full for.
      const isDiskFault = error instanceof SnapcodecError && error.code === 'IO';
      if (isDiskFault && !file.isWhole && !file.record.hasRanges) staging.remove(offer);
      throw error;
    } finally {
      transfer.stop(networkError('the download is no longer needed'));
      await settled;
      await file.close();
    }
  });
}

/** Opens the chosen archive, and starts its download if it is remote. All that the attempt holds is freed after `use`. */
export function withArrival<T>(
  session: Session,
  staging: Staging,
  { offer, rivalSeconds }: Choice,
  use: (arrival: Arrival) => Promise<T>,
): Promise<T> {
  if (offer.peer) return withDownload(session, staging, offer, rivalSeconds, use);
  const onProgress = ({ done, total }: Progress) => session.context.progress(done, total, 'verifying');
  return withOwnContext(session, { onProgress }, async (context) => {
    const archive = await openArchive(context, offer.path);
    return use({ offer, context, archive, complete: async () => ({ offer, size: archive.size ?? 0 }) });
  });
}

/** Downloads an archive without reading it, until `signal` aborts. */
export async function putAside(session: Session, staging: Staging, offer: RemoteOffer, signal: AbortSignal) {
  signal.throwIfAborted();
  const file = staging.open(offer);
  const transfer = new Transfer(session, staging, offer, file, () => {
    if (transfer.received > (offer.size ?? 0)) throw networkError('it is larger than was stated');
  });
  const stop = () => transfer.stop(networkError('the download is no longer needed'));
  signal.addEventListener('abort', stop);
  try {
    await transfer.run();
  } finally {
    signal.removeEventListener('abort', stop);
    await file.close();
  }
}
