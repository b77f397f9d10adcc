// `migrate --for` and `verify --for` share their rules, so only a real loader can show that a rule is wrong or missing.
import { expect } from 'chai';
import { DEMANDS } from '../support/demands.js';
import { CASES } from '../support/fixtures.js';
import { migrated } from '../support/matrix.js';
import { expectAgreement, expectLoads, forEachRelease, OWN_RELEASES, verdictsOn } from './support.js';

/** Where a loader takes what `verify --for` refuses. MIGRATIONS.md gives the reasons. */
const STRICTER = [];

describe('verify --for and the real loaders', () => {
  for (const source of CASES) {
    it(`agree on ${source.name}`, () =>
      forEachRelease(OWN_RELEASES, async (release) => {
        const verdicts = await verdictsOn(release, source);
        const exception = STRICTER.find(({ releases, cases }) => releases.includes(release) && cases.test(source.name));
        if (!exception) return expectAgreement(verdicts);
        expect(verdicts.error).to.equal(undefined);
        expect(verdicts.obstacles.map(({ name }) => name)).to.deep.equal([exception.step]);
      }));
  }

  for (const { title, make, refusedBy = [], takenBy = [] } of DEMANDS) {
    const releases = OWN_RELEASES.filter((release) => [...refusedBy, ...takenBy].includes(release));
    it(`agree on ${title}, and the loaders take it once it is migrated`, async () => {
      const source = await make();
      await forEachRelease(releases, async (release) => {
        expectAgreement(await verdictsOn(release, source));
        await expectLoads(release, await migrated(source, { for: release, genesis: source.genesis }));
      });
    });
  }
});
