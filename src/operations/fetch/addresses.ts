// A remote server must not be able to point us at the operator's own network. These rules make no connection.
import { BlockList, isIP } from 'node:net';

const NOT_PUBLIC = new BlockList();
for (const subnet of [
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12'],
  ...['192.0.0.0/24', '192.168.0.0/16', '198.18.0.0/15', '224.0.0.0/3'],
  ...['::/96', 'fc00::/7', 'fe80::/10', 'fec0::/10', 'ff00::/8'],
  // A gateway may translate these to any IPv4 address. `BlockList` itself sees through `::ffff:a.b.c.d`.
  ...['::ffff:0:0:0/96', '64:ff9b::/32', '2001::/32', '2002::/16'],
]) {
  const [address, bits] = subnet.split('/');
  NOT_PUBLIC.addSubnet(address, Number(bits), isIP(address) === 4 ? 'ipv4' : 'ipv6');
}

/** `host` is an IP address, or the `hostname` of a URL, in which every spelling of an address has become the usual one. */
export function kindOfHost(host: string): 'public' | 'private' | 'name' {
  const address = host.replace(/^\[(.*)]$/, '$1');
  const family = isIP(address);
  if (family === 0) return /(^|\.)localhost\.?$/i.test(host) ? 'private' : 'name';
  return NOT_PUBLIC.check(address, family === 4 ? 'ipv4' : 'ipv6') ? 'private' : 'public';
}

/** Who named an address. */
export interface Referrer {
  /** The user chose this server. It may then name other hosts, as a mirror names its CDN. */
  isGiven: boolean;
  /** This server is itself at a private address, or the user allows such addresses. */
  mayNamePrivate: boolean;
}

/** Returns why an address from a list or a redirect must not be contacted, or undefined if it may be. */
export function objectionTo({ hostname }: URL, { isGiven, mayNamePrivate }: Referrer): string | undefined {
  const kind = kindOfHost(hostname);
  if (mayNamePrivate || kind === 'public' || (kind === 'name' && isGiven)) return undefined;
  const what =
    kind === 'name' ? 'a name that could stand for a private address' : 'a loopback, link-local or private address';
  return `${hostname} is ${what}; pass --allow-private to contact it`;
}

/** Parses the `rpc` of a node in `getClusterNodes`. It must be a host and a port, with no user and no path. */
export function nodeUrl(address: string): URL | undefined {
  const text = `http://${address}`;
  return /^([\w.-]+|\[[\da-f:.]+]):\d{1,5}$/i.test(address) && URL.canParse(text) ? new URL(text) : undefined;
}
