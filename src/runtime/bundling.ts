import { SnapcodecError } from '../errors.js';

/** A bundler joins our modules into one file, away from the worker script and the WebAssembly that lie beside them. */
const IS_BUNDLED = !String(import.meta.url).includes('/runtime/bundling.js');

/** Node gives these when it cannot find a package, or when a bundle has no `import.meta.url`. */
const LOADING_FAULTS = ['MODULE_NOT_FOUND', 'ERR_MODULE_NOT_FOUND', 'ERR_INVALID_ARG_VALUE', 'ERR_INVALID_URL'];

function concernsOurFiles(error: SnapcodecError): boolean {
  if (error.code === 'INTERNAL' || error.code === 'WORKER_FAILED') return true;
  const { code = '', path = '' } = (error.cause ?? {}) as NodeJS.ErrnoException;
  return error.code === 'IO' && (LOADING_FAULTS.includes(code) || /\.wasm$|libzstd\.data$/.test(path));
}

/** Replaces an error that a bundler has caused with one that says so. Any other error stays as it is. */
export function explainBundling(error: SnapcodecError): SnapcodecError {
  if (!IS_BUNDLED || !concernsOurFiles(error)) return error;
  const reason =
    'snapcodec cannot run from a bundle, because it loads worker scripts and WebAssembly from its own package: ' +
    'keep it external (with esbuild, --external:snapcodec)';
  return new SnapcodecError('USAGE', reason, {}, { cause: error });
}
