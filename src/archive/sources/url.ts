const SCHEME = /^\s*[a-z][a-z0-9+.-]+:\/\//i;
/** RPC providers put the API key into the path, as a long run of letters and digits or as a UUID. */
const TOKEN = /^(?=.*\d)[\w-]{20,}$/;

export function isUrl(input: string): boolean {
  return /^\s*https?:\/\//i.test(input);
}

/** Whether the text is a URL of any scheme, such as `gs://`. */
export function hasScheme(input: string): boolean {
  return SCHEME.test(input);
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
  return scheme.trim() + [host, ...path.map((part) => (TOKEN.test(part) ? '***' : part))].join('/');
}
