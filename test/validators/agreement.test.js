// `migrate --for` and `verify --for` share their rules, so only a real loader can show that a rule is wrong or missing.
import { DEMANDS } from '../support/demands.js';
import { CASES } from '../support/fixtures.js';
import { migrated } from '../support/matrix.js';
import { expectAgreement, expectLoads, forEachRelease, OWN_RELEASES, verdictsOn } from './support.js';

describe('verify --for and the real loaders', () => {
  for (const source of CASES) {
    it(`agree on ${source.name}`, () =>
      forEachRelease(OWN_RELEASES, async (release) => expectAgreement(await verdictsOn(release, source))));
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
