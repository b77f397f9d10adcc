// These methods describe the node itself, which is healthy and alone.
import { keyText } from '../../text/key-digits.js';
import { noHistory } from '../errors.js';
import { method } from '../method.js';
import { u64 } from '../params.js';
import { API_VERSION } from '../state.js';

/** The release of `API_VERSION` identifies its set of features by this number. */
const FEATURE_SET = 3722100051;
const MOST_SAMPLES = 720n;

export const nodeMethods = {
  getHealth: method([], () => 'ok'),
  getVersion: method([], () => ({ 'feature-set': FEATURE_SET, 'solana-core': API_VERSION })),
  getClusterNodes: method([], () => []),
  getRecentPerformanceSamples: method([u64.max(MOST_SAMPLES).nullish()], () => []),

  getGenesisHash: method([], (_, { genesisHash }) => {
    if (genesisHash) return keyText(genesisHash);
    throw noHistory('a snapshot lacks the genesis hash, so start snapcodec serve with --genesis or --genesis-hash');
  }),
};
