// V8 reads an imported or exported name from memory at every use, even a constant. It folds only a module's private
// constants into compiled code. So the build gives each such name a private twin, which saves 6% of `verify`.
// That is sound because no two modules import each other, and none exports a variable.

const NAMED_IMPORT = /^import \{([^}]+)\} from ('\.[^']*');/gm;
const EXPORTED_DECLARATION = /^export (const|function) ([\w$]+)/gm;

/** Rewrites a module as `tsc` prints it. Every line stays where it is, so its source map still holds. */
export function bindConstants(code) {
  if (/^export (let|var) /m.test(code)) throw new Error('an exported variable would be frozen at its first value');
  const exported = [];
  const rewritten = code
    .replace(NAMED_IMPORT, (_, list, from) => {
      const names = Array.from(list.matchAll(/([\w$]+)(?: as ([\w$]+))?/g), ([, name, local = name]) => [name, local]);
      const imports = names.map(([name, local]) => `${name} as ${local}$import`);
      const twins = names.map(([, local]) => `${local} = ${local}$import`);
      return `import { ${imports.join(', ')} } from ${from}; const ${twins.join(', ')};`;
    })
    .replace(EXPORTED_DECLARATION, (declaration, _, name) => {
      exported.push(name);
      return declaration.replace('export', '      ');
    });
  const exports = exported.map((name) => `const ${name}$export = ${name}; export { ${name}$export as ${name} };\n`);
  return rewritten.replace(/^(?=\/\/# sourceMappingURL=)/m, () => exports.join(''));
}
