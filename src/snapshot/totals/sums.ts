import { addLattice, LATTICE_SIZE, subtractLattice } from '../../hashing/lattice.js';
import { addTallies, emptyTally, type Tally } from './tally.js';

/** What some live records add up to. The lattice sum is zeros if it was not asked for. */
export interface Sums {
  tally: Tally;
  lattice: Uint8Array;
}

export function emptySums(): Sums {
  return { tally: emptyTally(), lattice: new Uint8Array(LATTICE_SIZE) };
}

export function addSums(total: Sums, { tally, lattice }: Sums): void {
  total.tally = addTallies(total.tally, tally);
  addLattice(total.lattice, lattice);
}

export function subtractSums(total: Sums, { tally, lattice }: Sums): void {
  total.tally = addTallies(total.tally, tally, -1);
  subtractLattice(total.lattice, lattice);
}
