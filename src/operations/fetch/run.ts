import { SnapcodecError } from '../../errors.js';
import { withContext } from '../../runtime/context.js';
import { checkOutputDirectory } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { Anchors } from './anchors.js';
import { Drops } from './drops.js';
import { ClusterGenesis } from './genesis.js';
import { archivesOnDisk, type Offer } from './offers.js';
import { givenPeers, listedPeers, parseSource } from './peers.js';
import { finalPathOf, place, strayWarnings, visibilityWarnings } from './placement.js';
import { TrustedNode } from './rpc.js';
import { type FetchOptions, type FetchReport, type FetchRequest, fetchOptions } from './schema.js';
import { Search } from './search.js';
import type { Session, Tuning } from './session.js';
import { Staging } from './staging.js';
import { Survey } from './survey.js';

/** Agave downloads a snapshot of its own if the one on disk is further behind than this. */
const MOST_SLOTS_BEHIND = 2500n;

function parseSources(sources: unknown, { rpc, knownValidators }: FetchRequest): URL[] {
  const list: unknown[] = [sources].flat();
  if (!list.every((source) => typeof source === 'string'))
    throw new SnapcodecError('USAGE', 'the sources must be a URL, or a list of URLs');
  if (list.length === 0 && rpc === undefined)
    throw new SnapcodecError('USAGE', 'name a node or a mirror to fetch from, or pass --rpc to find nodes');
  if (knownValidators && rpc === undefined)
    throw new SnapcodecError('USAGE', '--known-validator needs --rpc, which tells the address of each identity');
  return list.map(parseSource);
}

function freshnessWarnings({ request }: Session, offers: readonly Offer[], tip: bigint | undefined): string[] {
  const { slot } = offers[offers.length - 1].name;
  const askedForIt = request.fullOnly || request.slot !== undefined || request.expectHash !== undefined;
  const warnings = [
    offers.length === 1 &&
      !askedForIt &&
      `no incremental on slot ${slot} could be had, so this is a full archive alone`,
    tip !== undefined &&
      tip - slot > MOST_SLOTS_BEHIND &&
      `the snapshot is ${tip - slot} slots behind the cluster; Agave downloads another unless it is given --no-snapshot-fetch`,
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}

/** Says of each source that has no other entry how it compared with the ones that were used. */
function noteUnusedSources({ drops }: Session, survey: Survey, used: readonly Offer[]): void {
  const explained = new Set([...drops.list, ...used].map(({ source }) => source));
  for (const peer of survey.peers.filter(({ isSource, label }) => isSource && !explained.has(label))) {
    const slots = survey.offers.filter((offer) => offer.peer === peer).map(({ name }) => name.slot);
    const trial = peer.rate === undefined ? '' : ` at ${(peer.rate / 2 ** 20).toFixed(2)} MiB/s`;
    const newest = slots.reduce((a, b) => (a > b ? a : b), 0n);
    drops.add(peer.label, `it offers slot ${newest}${trial}, and another choice was fresher or faster`);
  }
}

async function fetchIn(session: Session, urls: URL[]): Promise<FetchReport> {
  const { request, drops } = session;
  const { out, incrementalOut = out, genesisOut = out } = request;
  const rpc = request.rpc === undefined ? undefined : new TrustedNode(session, parseSource(request.rpc));
  const rules =
    request.for === undefined ? undefined : new (await import('./release-rules.js')).ReleaseRules(request.for);
  for (const directory of new Set([out, incrementalOut, genesisOut])) checkOutputDirectory(directory);
  const staging = new Staging(session);
  const genesis = await ClusterGenesis.settle(session, rpc);
  const needsList = rpc && (urls.length === 0 || request.knownValidators);
  const listed = needsList ? await listedPeers(session, rpc, urls.length === 0) : [];
  const survey = new Survey(session, [...givenPeers(session, urls), ...listed]);
  genesis.hash = await survey.begin(genesis.hash);

  const anchors = new Anchors(session, rpc);
  const onDisk = await archivesOnDisk(out, incrementalOut);
  const search = new Search(session, { survey, anchors, genesis, staging, rules, onDisk });
  const outcome = await search.run();
  if (!outcome.accepted) throw drops.failure('no source gave a snapshot that passed');

  const { archives, genesis: genesisFile, warnings, ...facts } = outcome.accepted;
  const offers = archives.map(({ offer }) => offer);
  const files = offers.map((offer) => finalPathOf(request, offer));
  const genesisPath = await genesis.place(genesisFile);
  for (const archive of archives) await place(session, archive, search.rejected);
  staging.keepOnly([]);
  if (outcome.sawBadIncremental) throw drops.failure(`${files[0]} passed and was kept, but no incremental on it did`);
  noteUnusedSources(session, survey, offers);
  return {
    ok: true,
    files,
    archives: archives.map(({ offer, size }, index) => ({
      path: files[index],
      slot: `${offer.name.slot}`,
      size,
      ...(offer.peer && { source: offer.source }),
    })),
    ...(genesisPath && { genesis: genesisPath }),
    ...facts,
    dropped: drops.list,
    warnings: [
      ...warnings,
      ...freshnessWarnings(session, offers, anchors.tip),
      ...(await strayWarnings(request, offers, search.rejected)),
      ...(rules ? [] : visibilityWarnings(request, offers)),
    ],
  };
}

/** `fetchSnapshot`, with the waits and sizes as an argument. */
export async function runFetch(sources: unknown, options: FetchOptions, tuning: Tuning): Promise<FetchReport> {
  const request = parseOptions(fetchOptions, options);
  const urls = parseSources(sources, request);
  const outageMs = request.patience === undefined ? tuning.patience.outageMs : 1000 * request.patience;
  return withContext(request, (context) => {
    const drops = new Drops(context, request.onDrop);
    return fetchIn(
      { context, request, drops, tuning: { ...tuning, patience: { ...tuning.patience, outageMs } } },
      urls,
    );
  });
}
