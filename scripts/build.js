// Compiles src/ to dist/, then runs every `emit-wasm` module, which writes a kernel's .wasm beside its loader.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc');

rmSync(dist, { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc, '--project', root], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
for (const file of readdirSync(dist, { recursive: true })) {
  if (basename(file) === 'emit-wasm.js') await import(pathToFileURL(join(dist, file)));
}
chmodSync(join(dist, 'cli', 'main.js'), 0o755);
