import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

/** A process id means something only on its own host and, in containers, in its own namespace. */
function processSpace(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Not Linux: the host name alone must do.
  }
  return createHash('sha256').update(`${hostname()}${namespace}`).digest('hex').slice(0, 8);
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Removes the work directories in `parent` whose process was killed before it could do so itself. */
export function removeLeftovers(parent: string): void {
  const pattern = new RegExp(`^\\.snapcodec-${processSpace()}-(\\d+)-\\w{6}$`);
  try {
    for (const name of readdirSync(parent)) {
      const pid = pattern.exec(name)?.[1];
      if (pid && !isRunning(Number(pid))) rmSync(join(parent, name), { recursive: true, force: true });
    }
  } catch {
    // Another user's leftovers, or no such directory: neither is a reason to stop.
  }
}

/** Makes a private directory in `parent`, named so that `removeLeftovers` can tell whether its owner still runs. */
export function makeWorkDirectory(parent: string): string {
  return mkdtempSync(join(parent, `.snapcodec-${processSpace()}-${process.pid}-`));
}
