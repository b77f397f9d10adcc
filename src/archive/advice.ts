// What people commonly give in place of an archive, and what they should give instead.
import { existsSync, lstatSync } from 'node:fs';
import { SnapcodecError } from '../errors.js';
import { hasScheme, withoutSecrets } from './sources/url.js';

/** A host with a port, an IP address, or a host of three parts with or without a path. A password may come first. */
const BARE_ADDRESS =
  /^(?:[^\s/\\:@]{2,}:\S*@[\w.-]+|[\w.-]{2,}:\d+|\d+(?:\.\d+){3}|(?:[\w-]+\.)+(?:com|net|org|io|network|xyz|pro|dev))(?::\d+)?(?:[/?].*)?$/i;

const NODE_PATHS =
  'an RPC node or a mirror serves its archives as ADDRESS/snapshot.tar.bz2 and ADDRESS/incremental-snapshot.tar.bz2';

/** Whether the text is no file, but the address of a server without `http://`. */
export function isBareAddress(input: string): boolean {
  return !hasScheme(input) && BARE_ADDRESS.test(input) && !existsSync(input);
}

function adviceForScheme(input: string): string {
  const [scheme, rest] = withoutSecrets(input).split('://');
  const pipe = (command: string) => `pipe it in with \`${command} | snapcodec COMMAND -\``;
  switch (scheme.toLowerCase()) {
    case 'gs':
      return `for a public bucket use https://storage.googleapis.com/${rest}, or else ${pipe(`gcloud storage cat gs://${rest}`)}`;
    case 's3':
      return `use a presigned https URL, or ${pipe(`aws s3 cp s3://${rest} -`)}`;
    case 'file':
      return 'give the path without file://';
    default:
      return `download the file, or ${pipe('DOWNLOADER')}`;
  }
}

/** Throws an error that says what is wrong, unless something exists at `path`. */
export function checkExists(path: string): void {
  if (existsSync(path)) return;
  if (hasScheme(path)) {
    throw new SnapcodecError('USAGE', `only http and https URLs can be read: ${adviceForScheme(path)}`);
  }
  if (isBareAddress(path)) {
    throw new SnapcodecError(
      'USAGE',
      `this is no file; if it is a server, begin it with http:// or https://, and note that ${NODE_PATHS}`,
    );
  }
  // This throws for a cause other than absence, such as a directory that we may not enter.
  const isLink = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  const parts = path.split(',');
  let hint = '';
  if (isLink) hint = ': it is a link that leads nowhere';
  else if (parts.length === 2 && parts.every((part) => existsSync(part)))
    hint = ': give the two archives as two arguments';
  else if (/[*?]/.test(path))
    hint = ': the pattern matched nothing, or was quoted; naming the directory picks its newest archives';
  throw new SnapcodecError('IO', `no such file or directory (ENOENT)${hint}`);
}

/** Adds advice to the failure of a URL that does not name a file that a node serves. */
export function withUrlAdvice(error: SnapcodecError, label: string): SnapcodecError {
  const status = 'status' in error ? error.status : undefined;
  const namesArchive = /\.tar(\.\w+)?$/.test(label);
  // A node answers 405 to every path that it does not serve.
  const isWrongPath = status === 405 || (!namesArchive && (status !== undefined || error.code === 'NOT_A_SNAPSHOT'));
  return isWrongPath ? new SnapcodecError(error.code, `${error.reason}; ${NODE_PATHS}`, error) : error;
}
