import { CASES } from '../support/fixtures.js';
import { testPinnedCells } from '../support/matrix.js';

describe('migrate --for', () => testPinnedCells(CASES));
