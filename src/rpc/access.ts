// Any web page can make its visitor's browser send requests to loopback. These rules keep such pages from being served.
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';

export interface AccessRules {
  /** Pages of these origins may use the server. `*` allows all. */
  origins: readonly string[];
  /** Requests may use these names beside `localhost` and IP addresses. `*` allows all. */
  hosts: readonly string[];
}

function isAllowedHost(header: string, hosts: readonly string[]): boolean {
  const name = header
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  return isIP(name) !== 0 || /(^|\.)localhost\.?$/.test(name) || hosts.includes(name) || hosts.includes('*');
}

/**
 * Returns the reason to refuse a request, if there is one. A browser names the page in `Origin`. A page whose own name
 * has been pointed at this machine (DNS rebinding) needs no CORS headers, so it is refused outright, and by `Host` too.
 */
export function refusalOf({ origin, host }: IncomingHttpHeaders, { origins, hosts }: AccessRules): string | undefined {
  if (origin !== undefined && !origins.includes(origin) && !origins.includes('*')) {
    return 'This web origin may not use the server. Start it with --allow-origin to change that.';
  }
  if (host !== undefined && !isAllowedHost(host, hosts)) {
    return 'The server does not answer to this host name. Start it with --allow-host to change that.';
  }
  return undefined;
}

/** Returns the headers that let an allowed page read the answer. */
export function corsHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  const { origin, 'access-control-request-headers': requested } = headers;
  if (origin === undefined) return {};
  return {
    vary: 'origin',
    'access-control-allow-origin': origin,
    'access-control-allow-methods': 'OPTIONS, POST',
    'access-control-max-age': '86400',
    ...(requested && { 'access-control-allow-headers': requested }),
  };
}
