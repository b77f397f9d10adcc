import { TAIL_FIELDS } from '../dist/codecs/v1_2_0/tail.js';
import { RELEASES } from '../dist/releases/table.js';

function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function matrix(pins) {
  const sources = Object.values(pins).filter(({ label }) => label);
  const releases = RELEASES.map(({ id }) => id).filter((id) => id in sources[0].cells);
  const cell = ({ grade, loadsUnchanged, acceptedBy }) => {
    const text = loadsUnchanged ? 'loads' : grade;
    return acceptedBy ? `**${text}**` : `(${text})`;
  };
  return table(
    ['Written by', ...releases],
    sources.map(({ label, cells }) => [label, ...releases.map((id) => cell(cells[id]))]),
  );
}

function describe(release) {
  const { lattice, forms, writesTail, versions, compressions, provedOn } = release;
  const formNames =
    forms === 'byFeature'
      ? 'by feature'
      : Array.isArray(forms)
        ? forms.map(({ form }) => form).join(', then ')
        : 'by cluster and slot';
  const hashes = lattice === true ? 'lattice' : lattice ? 'Merkle or lattice, by feature' : `Merkle (${formNames})`;
  const tail = TAIL_FIELDS.includes(writesTail) ? `\`${writesTail}\`` : 'no tail';
  return [versions.join(', '), compressions.join(', '), hashes, tail, provedOn ?? 'none'];
}

/** Neighbours that look alike in these columns share a row. */
function releases() {
  const rows = [];
  for (const release of RELEASES) {
    const cells = describe(release);
    const previous = rows.at(-1);
    if (previous?.cells.join() === cells.join()) previous.last = release.id;
    else rows.push({ first: release.id, cells });
  }
  return table(
    ['Release', 'Versions', 'Compressions', 'Hashes', 'Last tail field written', 'Real loader'],
    rows.map(({ first, last, cells }) => [last ? `${first} to ${last}` : first, ...cells]),
  );
}

/** Replaces what stands between the markers `<!-- NAME -->` and `<!-- /NAME -->`. */
export function withTables(manual, pins) {
  const tables = { matrix: matrix(pins), releases: releases() };
  return manual.replace(
    /<!-- (\w+) -->\n[\s\S]*?<!-- \/\1 -->/g,
    (_, name) => `<!-- ${name} -->\n${tables[name]}\n<!-- /${name} -->`,
  );
}
