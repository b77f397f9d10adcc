import { LatticeSum } from '../../dist/hashing/lattice.js';

export function sumLattice(records, offsets, withRentEpoch, seeds) {
  const sum = new LatticeSum(withRentEpoch);
  sum.addRecords(records, offsets, seeds);
  return sum.finish();
}
