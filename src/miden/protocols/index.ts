import { SnapcodecError } from '../../errors.js';
import { Registry } from '../../registry.js';
import type { Protocol } from '../protocol.js';
import { v0_10 } from './v0_10/index.js';
import { v0_11 } from './v0_11/index.js';
import { v0_12 } from './v0_12/index.js';
import { v0_13 } from './v0_13/index.js';
import { v0_14 } from './v0_14/index.js';
import { v0_15 } from './v0_15/index.js';
import { v0_16 } from './v0_16/index.js';
import { v0_17 } from './v0_17/index.js';
import { v0_18 } from './v0_18/index.js';

/** The order is oldest first, and reports list protocols in it. */
export const protocols = new Registry<Protocol>('Miden protocol', 'USAGE');
for (const protocol of [v0_10, v0_11, v0_12, v0_13, v0_14, v0_15, v0_16, v0_17, v0_18]) protocols.register(protocol);

/** The versions of the protocols that snapcodec reads, oldest first. */
export const PROTOCOLS: readonly string[] = Object.freeze(protocols.all().map(({ version }) => version));

export const SUPPORTED = `${PROTOCOLS[0]} to ${PROTOCOLS[PROTOCOLS.length - 1]}`;

export function unsupported(name: string): SnapcodecError {
  return new SnapcodecError('UNSUPPORTED_PROTOCOL', `Miden protocol ${name} is not supported, only ${SUPPORTED}`);
}

/** The patch number of a release, as in 0.13.3, is ignored. */
export function protocolOf(version: string): Protocol {
  const line = /^v?(\d+\.\d+)(\.\d+)?$/.exec(version)?.[1];
  if (line !== undefined && !PROTOCOLS.includes(line)) throw unsupported(line);
  return protocols.get(line ?? version);
}
