import { testFolder } from './ground-truth.js';
import { FOLDERS, pathOf } from './support.js';

for (const folder of FOLDERS) describe(`miden: fixtures of ${folder}`, () => testFolder(pathOf(folder)));
