import { join } from 'node:path';
import { ROOT } from '../support/fixtures.js';
import { testRecording } from './recording.js';

describe('the answers that Agave 4.4 gave on a ledger of our own', () => testRecording(join(ROOT, 'fixtures', 'rpc')));
