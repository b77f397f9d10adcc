// Compiles src/ to dist/, then runs every `emit-wasm` module, which writes a kernel's .wasm beside its loader.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { bindConstants } from './bind-constants.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc');

rmSync(dist, { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc, '--project', root], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
const modules = readdirSync(dist, { recursive: true })
  .filter((file) => file.endsWith('.js'))
  .map((file) => join(dist, file));
for (const path of modules) writeFileSync(path, bindConstants(readFileSync(path, 'utf8')));
for (const path of modules) if (basename(path) === 'emit-wasm.js') await import(pathToFileURL(path));
chmodSync(join(dist, 'cli', 'main.js'), 0o755);
