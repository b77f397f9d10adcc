import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';
import { cli, tempDir } from '../support/run.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const escaped = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** Returns the snapcodec commands of each `sh` block, with the `text` block that follows it, if one does. */
function examplesOf(page) {
  const blocks = read(page).matchAll(/^```sh\n([^`]*)```\n(?:\n```text\n([\s\S]*?)^```$)?/gm);
  return Array.from(blocks, ([, script, output]) => ({
    commands: Array.from(script.replaceAll('\\\n', '').matchAll(/(?:^|npx )snapcodec ([^#\n]*)/gm), ([, words]) =>
      words.trim(),
    ),
    output,
  })).filter(({ commands }) => commands.length > 0);
}

/** In shown output, `...` stands for the rest of a line, or on a line of its own for any lines. */
function patternOf(output) {
  const lines = output.trimEnd().split('\n');
  const patterns = lines.map((line) =>
    line === '...' ? '(?:.*\\n)*?' : `${line.split('...').map(escaped).join('.*')}\\n`,
  );
  return new RegExp(`^${patterns.join('')}`);
}

describe('the manual', () => {
  for (const page of ['README.md', 'MIGRATIONS.md']) {
    it(`shows commands in ${page} that run on the fixtures, and their real output`, async () => {
      const cwd = tempDir();
      symlinkSync(join(ROOT, 'fixtures'), join(cwd, 'fixtures'), 'junction');
      const examples = examplesOf(page);
      expect(examples.length).to.be.above(1);
      for (const { commands, output } of examples) {
        let printed = '';
        for (const command of commands) {
          const { code, stdout, stderr } = await cli(command.split(/ +/), { cwd });
          // A command may fail only where the page shows that it does.
          expect(code, `${command}\n${stderr}`).to.equal(output?.startsWith('FAIL') ? 1 : 0);
          printed += stdout;
        }
        if (output) expect(printed).to.match(patternOf(output));
      }
    });
  }

  it('has no link to a missing page or heading', () => {
    const pages = [
      'README.md',
      'MIGRATIONS.md',
      'CONTRIBUTING.md',
      ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
    ];
    const anchorsOf = (page) =>
      Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${page} ${link}`;
      }),
    );
    expect(broken).to.deep.equal([]);
  });
});
