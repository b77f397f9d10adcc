import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

const ENTRY_POINTS = ['dist/index.d.ts', 'dist/miden/index.d.ts'].map((path) => join(ROOT, path));

/** The names that a declaration file imports or re-exports, each with the file and the name that it comes from. */
function importsOf(file) {
  const lists = readFileSync(file, 'utf8').matchAll(/^(?:import|export) (?:type )?\{([^}]*)\} from '(\..*)\.js'/gm);
  return new Map(
    [...lists].flatMap(([, list, path]) =>
      list
        .split(',')
        .filter((item) => item.trim())
        .map((item) => {
          const [name, alias = name] = item.replace('type ', '').trim().split(' as ');
          return [alias, { file: join(dirname(file), `${path}.d.ts`), name }];
        }),
    ),
  );
}

/** The text of every top-level declaration of `name`, with the comment in front of it. tsc indents all else. */
function declarationsOf(file, name) {
  const comment = String.raw`(?:^/\*\*(?:(?!\*/)[^])*\*/\n)?`;
  const start = String.raw`^(?:export )?(?:declare )?(?:interface|type|function|class|const) ${name}\b`;
  return readFileSync(file, 'utf8').match(new RegExp(`${comment}${start}.*\\n(?:[ }].*\\n)*`, 'gm')) ?? [];
}

/** Collects the declaration of `name`, and those of the types that it mentions. */
function collect(file, name, found) {
  const id = `${relative(ROOT, file)} ${name}`;
  if (found.has(id)) return;
  const texts = declarationsOf(file, name);
  const imported = importsOf(file).get(name);
  if (texts.length === 0) return imported && collect(imported.file, imported.name, found);
  found.set(id, texts);
  const code = texts.join('').replace(/\/\*\*[\s\S]*?\*\//g, '');
  for (const [type] of code.matchAll(/(?<!typeof )\b[A-Z]\w+/g)) collect(file, type, found);
}

describe('the published declarations', () => {
  const exported = ENTRY_POINTS.flatMap((file) => [...importsOf(file).values()]);
  const isOptionsOrReport = ({ name }) => /(Options|Report)$/.test(name);
  const textOf = ({ file, name }) => {
    const from = importsOf(file).get(name);
    return from ? textOf(from) : declarationsOf(file, name);
  };

  it('give every export hover text', () => {
    expect(exported.length).to.be.above(80);
    const bare = exported.filter((each) => !textOf(each).every((text) => text.startsWith('/**')) || !textOf(each)[0]);
    expect(bare.map(({ name }) => name)).to.deep.equal([]);
  });

  it('give every field of an option or a report hover text, at any depth', () => {
    const found = new Map();
    for (const { file, name } of exported.filter(isOptionsOrReport)) collect(file, name, found);
    const bare = [...found].flatMap(([id, texts]) => {
      const lines = texts.join('').split('\n');
      // The comments of a zod schema do not reach the type that is inferred from it.
      if (/\bz\.(infer|input|output)</.test(texts[0])) return `${id} is inferred from zod`;
      const isField = (line) => /^ +(readonly )?\w+\??[:(]/.test(line);
      return lines.flatMap((line, at) =>
        isField(line) && !lines[at - 1].endsWith('*/') ? `${id} ${line.trim()}` : [],
      );
    });
    expect(found.size).to.be.above(40);
    expect(bare).to.deep.equal([]);
  });

  it('give every operation an example', () => {
    const operations = exported.filter(
      (each) => each.file.includes('operations') && /^export declare function/m.test(textOf(each)[0]),
    );
    expect(operations.length).to.be.above(15);
    expect(operations.filter((each) => !textOf(each)[0].includes('@example')).map(({ name }) => name)).to.deep.equal(
      [],
    );
  });

  it('compile in a strict project that depends on the package', () => {
    const project = tempDir();
    cpSync(new URL('consumer', import.meta.url), project, { recursive: true });
    mkdirSync(join(project, 'node_modules'));
    symlinkSync(ROOT, join(project, 'node_modules', 'snapcodec'), 'junction');
    symlinkSync(join(ROOT, 'node_modules', '@types'), join(project, 'node_modules', '@types'), 'junction');
    const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
    const { stdout, status } = spawnSync(process.execPath, [tsc, '--project', project], { encoding: 'utf8' });
    expect(stdout).to.equal('');
    expect(status).to.equal(0);
  });
});
