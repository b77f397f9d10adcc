export { buildSnapshot } from './operations/build/index.js';
export type { BuildOptions, BuildReport } from './operations/build/schema.js';
export { assertCodecConforms } from './operations/conformance/assert-codec.js';
export { conformance } from './operations/conformance/index.js';
export type {
  AssertCodecOptions,
  ConformanceCheck,
  ConformanceOptions,
  ConformanceReport,
  ConformanceResult,
  GenerateSuiteOptions,
  GenerateSuiteReport,
  RunSuiteOptions,
} from './operations/conformance/schema.js';
export { generateSuite } from './operations/conformance/suite/generate.js';
export { runSuite } from './operations/conformance/suite/run.js';
