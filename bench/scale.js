// npm run bench -- --scale: does memory stay flat, and time linear? One run each.

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { inspect } from '../dist/index.js';
import { against, archiveIn, cached, measure, OUT, ours, printHeader, printRow } from './measure.js';
import { verifyPiped } from './piped.js';
import { writeSynthetic } from './synthetic.js';

const MiB = 2 ** 20;
const SMALL = fileURLToPath(new URL('../fixtures/solana/4.4-slot-zero', import.meta.url));
const MAIN_THREAD = fileURLToPath(new URL('main-thread.js', import.meta.url));

const COMMANDS = {
  verify: (archive) => measure(ours('verify', archive)),
  migrate: (archive) => measure(ours('migrate', archive, '--for', '4.4', '--compact', '--out', OUT)),
  accounts: (archive) => measure(ours('accounts', archive)),
  restore: (archive) => measure(ours('restore', archive, '--out', OUT)),
  // Every account differs, which is the most that a diff can have to say.
  diff: (archive) => measure(ours('diff', archive, SMALL, '--json'), 1),
  fork: (archive) =>
    measure(ours('fork', archive, '--owner', 'Config1111111111111111111111111111111111111', '--out', OUT)),
};

const synthetic = (name, shape) => cached(name, (folder) => writeSynthetic(folder, shape));

function row(input, command, archive, mostMemory = 512, note = () => '') {
  const figures = COMMANDS[command](archive);
  printRow(
    input,
    `\`${command}\``,
    figures.wall.toFixed(1),
    figures.cpu.toFixed(1),
    against(figures.peak, mostMemory, '', 0),
    note(figures),
  );
  return figures;
}

function serialShare(archive) {
  const { stdout } = spawnSync(process.execPath, [MAIN_THREAD, archive], { encoding: 'utf8' });
  const { main, all } = JSON.parse(stdout);
  return `main thread: ${main.toFixed(1)} of ${all.toFixed(1)} CPU s, ${against((100 * main) / all, 3, '%', 1)}`;
}

export async function runScale(usual, tenfold, only) {
  const cases = {
    tenfold() {
      for (const command of Object.keys(COMMANDS)) {
        const isVerify = command === 'verify';
        const { cpu } = row('3 million accounts', command, usual, isVerify ? 400 : 512, () =>
          isVerify ? serialShare(usual) : '',
        );
        row('30 million', command, tenfold, 512, (figures) =>
          isVerify
            ? `CPU ${against(figures.cpu / cpu, 11.5, 'x', 1)}; ${serialShare(tenfold)}`
            : `CPU ${(figures.cpu / cpu).toFixed(1)}x`,
        );
      }
    },
    async piped() {
      let smaller;
      for (const millions of [30, 300]) {
        const { wall, cpu, peak, scratch } = await verifyPiped(millions * 1e6);
        const growth = smaller ? `; CPU ${against(cpu / smaller, 11.5, 'x', 1)}` : '';
        const note = `scratch ${against(scratch, 100, ' B', 0)} a record${growth}`;
        printRow(
          `${millions} million, through a pipe`,
          '`verify`',
          wall.toFixed(1),
          cpu.toFixed(1),
          against(peak, 512, '', 0),
          note,
        );
        smaller = cpu;
      }
    },
    async prefix() {
      const archive = await synthetic('prefix', { accounts: 10_000_000, storages: 4000, sharedPrefix: 24 });
      for (const command of ['verify', 'migrate', 'accounts', 'restore', 'diff'])
        row('10 million keys that share 24 bytes', command, archive);
    },
    async manifest() {
      const archive = await synthetic('manifest', { accounts: 465_000, storages: 465_000, delegations: 1_400_000 });
      const size = Math.round((await inspect(archive)).archives[0].manifestSize / MiB);
      for (const command of ['verify', 'migrate'])
        row(`465,000 storages, 1.4 million delegations, manifest of ${size} MiB`, command, archive, size + 400);
    },
    async storages() {
      const [few, many] = await Promise.all(
        [46_500, 465_000].map((count) => synthetic(`tiny-${count}`, { accounts: count, storages: count })),
      );
      for (const command of ['verify', 'migrate']) {
        const { cpu } = row('46,500 tiny storages', command, few);
        row('465,000', command, many, 512, (figures) => `CPU ${against(figures.cpu / cpu, 11.5, 'x', 1)}`);
      }
    },
    async huge() {
      const archive = await synthetic('huge', { accounts: 2100, storages: 2, sizeOf: () => 5 * MiB + 1 });
      const input = 'two storages of over 5 GiB, a tar of over 10';
      row(input, 'verify', archive);
      row(
        input,
        'migrate',
        archive,
        512,
        () =>
          `the result verifies: ${spawnSync(process.execPath, ours('verify', archiveIn(OUT)).slice(1)).status === 0}`,
      );
    },
  };
  printHeader('Input', 'Command', 'Wall s', 'CPU s', 'Peak MiB', 'Note');
  for (const [name, run] of Object.entries(cases)) if (name.includes(only)) await run();
}
