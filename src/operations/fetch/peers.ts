import { lookup } from 'node:dns/promises';
import { networkError } from '../../archive/sources/http.js';
import { hasScheme, isUrl, parseAddress, withoutSecrets } from '../../archive/sources/url.js';
import { SnapcodecError } from '../../errors.js';
import { kindOfHost, nodeUrl, objectionTo, type Referrer } from './addresses.js';
import type { ResultOf, TrustedNode } from './rpc.js';
import type { Session } from './session.js';

/** A node or a mirror. */
export interface Peer extends Referrer {
  url: URL;
  /** The address as it may be printed. */
  label: string;
  /** Archives may be taken from it. A known validator is only asked for names if the user gave sources. */
  isSource: boolean;
  isKnownValidator: boolean;
  /** The bytes per second that it last delivered. */
  rate?: number;
  /** Its last trial brought nothing. That may pass, so it gets another before the next choice. */
  hasFailedTrial?: boolean;
}

type Node = ResultOf<'getClusterNodes'>[number];

/** Parses an address that the user gave. `host:port` means HTTP, as in a validator's own flags. */
export function parseSource(text: string): URL {
  const isBare = !hasScheme(text) && /^\s*([\w.-]+|\[[\da-f:.]+]):\d+(\/\S*)?\s*$/i.test(text);
  if (isBare || isUrl(text)) return parseAddress(isBare ? `http://${text.trim()}` : text);
  const shown = hasScheme(text) ? withoutSecrets(text) : withoutSecrets(`http://${text}`).slice('http://'.length);
  throw new SnapcodecError('USAGE', `"${shown}" is not an http(s) URL, such as http://node:8899`);
}

function peerAt(url: URL, facts: Omit<Peer, 'url' | 'label'>): Peer {
  return { url, label: withoutSecrets(url.href).replace(/\/$/, ''), ...facts };
}

/** Returns the check for every URL that a request to this peer is redirected to. */
export function admitFor(peer: Peer): (url: URL) => void {
  return (url) => {
    const objection = url.hostname === peer.url.hostname ? undefined : objectionTo(url, peer);
    if (objection) throw networkError(`it redirects elsewhere, and ${objection}`);
  };
}

export function givenPeers({ request }: Session, urls: readonly URL[]): Peer[] {
  return [...new Map(urls.map((url) => [url.href, url])).values()].map((url) => {
    const mayNamePrivate = request.allowPrivate || kindOfHost(url.hostname) === 'private';
    return peerAt(url, { isGiven: true, mayNamePrivate, isSource: true, isKnownValidator: false });
  });
}

/** Returns the value that occurs most often. Of several such, it returns the first. */
export function commonest<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

async function isAtPrivateAddress({ hostname }: URL): Promise<boolean> {
  if (kindOfHost(hostname) !== 'name') return kindOfHost(hostname) === 'private';
  const found = await lookup(hostname, { all: true }).catch(() => []);
  return found.length > 0 && found.every(({ address }) => kindOfHost(address) === 'private');
}

async function shredVersionOf(session: Session, rpc: TrustedNode, nodes: Node[]): Promise<number | undefined> {
  // A provider may hide its identity, or may not be in its own list.
  const own = await rpc.call('getIdentity').catch((error) => void session.drops.peersFault(error));
  const ownVersion = nodes.find(({ pubkey }) => pubkey === own?.identity)?.shredVersion;
  return ownVersion || commonest(nodes.flatMap(({ shredVersion }) => shredVersion || []));
}

function shuffled<T>(items: readonly T[]): T[] {
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** The known validators in the trusted node's list and, if `asSources` is set, a bounded sample of the other nodes. */
export async function listedPeers(session: Session, rpc: TrustedNode, asSources: boolean): Promise<Peer[]> {
  const { drops, request } = session;
  const known = request.knownValidators ?? [];
  const nodes = await rpc.call('getClusterNodes');
  const shredVersion = await shredVersionOf(session, rpc, nodes);
  const referrer = { isGiven: false, mayNamePrivate: request.allowPrivate || (await isAtPrivateAddress(rpc.url)) };
  const toPeer = (node: Node): Peer[] => {
    const url = nodeUrl(node.rpc ?? '');
    const isOtherCluster = node.shredVersion && node.shredVersion !== shredVersion;
    const objection = !url
      ? 'its RPC address is not a host and a port'
      : isOtherCluster
        ? `its shred version is ${node.shredVersion}, and the cluster's is ${shredVersion}`
        : objectionTo(url, referrer);
    if (objection) drops.add(url?.origin ?? node.pubkey.slice(0, 44), objection);
    if (objection || !url) return [];
    return [peerAt(url, { ...referrer, isSource: asSources, isKnownValidator: known.includes(node.pubkey) })];
  };
  const serving = nodes.filter(({ rpc }) => rpc);
  for (const identity of known.filter((key) => !serving.some(({ pubkey }) => pubkey === key))) {
    const isListed = nodes.some(({ pubkey }) => pubkey === identity);
    drops.add(identity, `this known validator ${isListed ? 'publishes no RPC port' : 'is not in the list of nodes'}`);
  }
  const witnesses = serving.filter(({ pubkey }) => known.includes(pubkey)).flatMap(toPeer);
  if (known.length > 0 && witnesses.length === 0) throw drops.failure('no known validator can be asked');
  if (!asSources) return witnesses;
  const byAddress = new Map(serving.flatMap(toPeer).map((peer) => [peer.label, peer]));
  for (const { label } of witnesses) byAddress.delete(label);
  const others = shuffled([...byAddress.values()]);
  if (nodes.length > serving.length)
    drops.add(
      rpc.label,
      `${nodes.length - serving.length} of the ${nodes.length} nodes in its list publish no RPC port`,
    );
  if (others.length > request.maxPeers)
    drops.add(rpc.label, `${others.length - request.maxPeers} nodes in its list were not asked; see --max-peers`);
  return [...witnesses, ...others.slice(0, request.maxPeers)];
}
