import { unescape as decodePercents } from 'node:querystring';
import { SnapcodecError } from '../../errors.js';

const SCHEME = /^\s*[a-z][a-z0-9+.-]+:\/\//i;
const UUID = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/i;

export function isUrl(input: string): boolean {
  return /^\s*https?:\/\//i.test(input);
}

/** Whether the text is a URL of any scheme, such as `gs://`. */
export function hasScheme(input: string): boolean {
  return SCHEME.test(input);
}

/** RPC providers put the API key into the path, as a UUID or a long run of random letters and digits. */
function isToken(segment: string): boolean {
  if (!/^[\w-]{20,}$/.test(segment)) return false;
  return UUID.test(segment) || /[a-z0-9]{20}/i.test(segment) || (/[a-z]/.test(segment) && /[A-Z]/.test(segment));
}

/**
 * A URL as it may be printed: without its user, password, query and fragment, and without any part of its path that
 * looks like an API key. Text that is no URL stays as it is.
 */
export function withoutSecrets(input: string): string {
  const scheme = SCHEME.exec(input)?.[0];
  if (!scheme) return input;
  const rest = input.slice(scheme.length);
  // A password may hold an unescaped `/`, `?` or `#`, so everything up to the last `@` goes. If that `@` may instead
  // be part of the query, what follows it may be a secret too.
  const at = rest.lastIndexOf('@');
  if (/\?.*=/s.test(rest.slice(0, Math.max(at, 0)))) return `${scheme.trim()}***`;
  const [host, ...path] = rest
    .slice(at + 1)
    .replace(/[?#].*/s, '')
    .trim()
    .split('/');
  return scheme.trim() + [host, ...path.map((part) => (isToken(part) ? '***' : part))].join('/');
}

/** Removes the secrets of `urls` from text that a server sent, since an error page often repeats the request. */
export function scrub(text: string, urls: readonly URL[]): string {
  const secrets = urls.flatMap(({ username, password, search, pathname }) => [
    username,
    password,
    password && basicCredentials(username, password),
    ...search
      .slice(1)
      .split('&')
      .map((pair) => pair.slice(pair.indexOf('=') + 1)),
    ...pathname.split('/').filter(isToken),
  ]);
  return secrets
    .flatMap((secret) => [secret, decodePercents(secret)])
    .filter((secret) => secret.length > 2)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
}

/** A `%` that starts no escape is taken as it stands, as it would be in a password that was pasted unescaped. */
export function basicCredentials(username: string, password: string): string {
  return Buffer.from(`${decodePercents(username)}:${decodePercents(password)}`).toString('base64');
}

/** Parses an http(s) URL. A relative one is resolved against `base`. */
export function httpUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) return undefined;
  // Credentials follow a redirect only within one server.
  if (url.origin === base?.origin && !url.username) {
    Object.assign(url, { username: base.username, password: base.password });
  }
  return url;
}

/** Parses the URL that a user typed. The error never repeats it. */
export function parseAddress(address: string): URL {
  const url = httpUrl(address.trim());
  // In `http://user:12/34@host`, a parser sees the host `user`. The rest of the password must not be sent there.
  const isMisread =
    url && `${url.pathname}${url.search}${url.hash}`.includes('@') && !/[.:]|^localhost$/.test(url.hostname);
  if (url && !isMisread) return url;
  const advice = address.includes('@')
    ? '; in a user name or password, write / as %2F, # as %23, ? as %3F and @ as %40'
    : '';
  throw new SnapcodecError('USAGE', `not a valid URL${advice}`);
}

/** The last part of a URL's path, unless that is empty or looks like an API key. */
export function fileNameOf({ pathname }: URL): string | undefined {
  const name = decodePercents(pathname).split('/').at(-1);
  return name && !isToken(name) ? name : undefined;
}
