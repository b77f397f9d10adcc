// What a loader objects to in how an archive is put together. This step changes nothing, because the writer never
// produces any of it.

import type { Release } from '../../releases/release.js';
import type { Part } from '../../snapshot/open/snapshot.js';
import type { Occurrences } from '../../snapshot/scan/batch.js';
import { releaseStep } from '../migration-plan.js';

export const LARGEST_LOADABLE_STORAGE = 16 * 2 ** 30;
const LARGEST_WINDOW = 2 ** 27;
const LONGEST_LOADABLE_VERSION = 8;

type Fault = string | false | undefined;

function archiveFaults({ archive, codec, versionText, manifest }: Part, release: Release): Fault[] {
  const { name, compression, facts } = archive;
  if (compression === 'directory') return ['this is a directory, not an archive'];
  const isMisnamedTar = release.takesMisnamedTar && compression === 'none' && name?.compression === 'bzip2';
  const versionIsPlain = release.needsExactVersion
    ? versionText === codec.version
    : versionText.length <= LONGEST_LOADABLE_VERSION;
  return [
    !name && "the file does not have a snapshot's name, from which a validator takes the slot, hash and compression",
    name &&
      name.compression !== compression &&
      !isMisnamedTar &&
      `the file is named as ${name.compression}, but holds ${compression}`,
    !release.compressions.includes(compression) &&
      !isMisnamedTar &&
      `it reads ${release.compressions.join(', ')}, and this is ${compression === 'none' ? 'a plain tar' : compression}`,
    compression === 'lz4' && facts.frames > 1 && 'it reads only the first lz4 frame',
    facts.largestWindow > LARGEST_WINDOW && 'the zstd window is over 128 MiB',
    facts.paxGlobalHeader && 'the tar has a PAX global header',
    !release.versions.includes(codec.version) &&
      `it reads version ${release.versions.join(' and ')}, and this is ${codec.version}`,
    !versionIsPlain && `the version entry is ${JSON.stringify(versionText)}`,
    release.needsStorageList && manifest.accountsDb.storages.length === 0 && 'the manifest lists no storages',
  ];
}

function seen(occurrences: Occurrences | undefined, fault: string): Fault {
  return occurrences && `${fault} (${occurrences.first})`;
}

export const container = releaseStep('container', (plan, release) => {
  const { snapshot, survey } = plan.source;
  const { quirks, largestStorage } = survey.inventory;
  const faults = [
    ...snapshot.parts.flatMap((part) => archiveFaults(part, release)),
    snapshot.isPair && !release.takesIncrementals && 'it takes no incremental archives',
    seen(quirks.dotSlash, 'entry names begin with ./'),
    seen(quirks.macMetadata, 'the tar holds metadata files of macOS'),
    seen(quirks.paxSparse, 'the tar has PAX sparse entries'),
    !release.takesSparseMetadata && seen(quirks.sparseMetadata, 'the manifest or the status cache is a sparse entry'),
    !release.takesSparseStorages && seen(quirks.sparseStorage, 'the tar has sparse entries'),
    release.needsManifestFirst && seen(quirks.storagesFirst, 'a storage comes before the manifest'),
    release.needsStorageList && seen(quirks.shortStorage, 'a storage is shorter than its listed length'),
    !release.takesAbsentStorage && seen(quirks.absentStorage, 'a listed storage is absent'),
    release.needsOneStoragePerSlot && seen(quirks.sharedSlot, 'a slot has several storages'),
    release.readsPastListedLength && seen(quirks.staleSlack, 'a storage holds stale bytes past its listed length'),
    release.needsDistinctPubkeys && survey.repeatsInFile > 0 && 'a storage holds a pubkey more than once',
    release.needsDistinctWriteVersions && survey.ties > 0 && 'records of one pubkey and slot share a write version',
    largestStorage > LARGEST_LOADABLE_STORAGE && 'a storage is over 16 GiB',
  ];
  for (const fault of new Set(faults)) if (fault) plan.obstacle(fault);
});
