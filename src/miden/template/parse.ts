import { parse, TomlError } from 'smol-toml';
import { z } from 'zod';
import { SnapcodecError } from '../../errors.js';
import { decodeText } from '../../runtime/text.js';
import { codeFileName, kindByFrame, kindByMagic } from '../marks.js';
import type { Template } from './model.js';
import { namedStorage } from './named.js';
import { numberedStorage } from './numbered.js';

// The keys are checked strictly, or a file with a misspelt `storage` would describe no slots and so match every account.
const unused = z.unknown().optional();
const component = <Storage extends z.ZodType>(storage: Storage) =>
  z.strictObject({
    name: z.string(),
    description: unused,
    version: unused,
    'supported-types': unused,
    targets: unused,
    storage,
  });
const numbered = component(numberedStorage);
const named = component(namedStorage.default([]));

function readToml(text: string): Record<string, unknown> {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the message quotes the file, which may be anything that was passed by mistake.
    const cause = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw new SnapcodecError(
      'USAGE',
      `the template is not TOML at line ${error.line}, column ${error.column}: ${cause}`,
    );
  }
}

/** A value may take several forms. This returns the complaint about the form that it comes closest to. */
function closest(issue: z.core.$ZodIssue): Pick<z.core.$ZodIssue, 'path' | 'message'> {
  if (issue.code !== 'invalid_union') return issue;
  const isOtherForm = ({ code, path }: z.core.$ZodIssue) =>
    path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
  const nearest = issue.errors.map(([first]) => first).find((first) => !isOtherForm(first));
  if (!nearest) return issue;
  const { path, message } = closest(nearest);
  return { path: [...issue.path, ...path], message };
}

/**
 * Reads the TOML file that describes an account component's storage, for the option `template` of `inspect`.
 * Bytes may be UTF-8 or UTF-16, with any line ends.
 *
 * @example
 * const template = parseTemplate(readFileSync('shop.toml'));
 * console.log(inspect(decode(readFileSync('shop.mac')), { template }));
 */
export function parseTemplate(source: string | Uint8Array): Template {
  const bytes = typeof source === 'string' ? Buffer.from(source) : source;
  const other = (kindByMagic(bytes) ?? kindByFrame(bytes)) === 'account-file' ? 'an account file' : codeFileName(bytes);
  if (other) throw new SnapcodecError('USAGE', `this is ${other}, not a template`);
  const document = readToml(decodeText(bytes));
  const result = (Array.isArray(document.storage) ? numbered : named).safeParse(document, {
    error: ({ input }) => (input === undefined ? 'a key is missing' : undefined),
  });
  if (result.success) return { name: result.data.name, slots: result.data.storage };
  const { path, message } = closest(result.error.issues[0]);
  throw new SnapcodecError('USAGE', `invalid template: ${message}`, { path: z.core.toDotPath(path) });
}
