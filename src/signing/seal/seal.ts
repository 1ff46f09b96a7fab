import type { Dictionary, PlistValue } from '../../support/text/plist.js';
import { compareText } from '../../support/text/words.js';
import { type CodeBundle, sealPath } from '../code-bundle.js';
import { type Contents, cdhashesOf } from './contents.js';
import { encodeSeal } from './seal-file.js';
import { compileRules, dataRule, ruleFor, type SealedItem, sealedItems, standardRules } from './seal-rules.js';

/** The bundle's `CodeResources`. Its nested code must be signed already. */
export function buildSeal(
  contents: Contents,
  bundle: CodeBundle,
  withSha1: boolean,
  warn: (message: string) => void,
): Buffer {
  const { rules, rules2 } = standardRules(bundle);
  const nestedCode = new Map<string, Buffer[]>();
  // codesign signs other files in code folders through extended attributes, which most archives lose.
  for (const { name, path, entry, rule } of sealedItems(contents.tree, bundle, compileRules(rules2))) {
    if (!rule.nested || entry.type === 'link') continue;
    const cdhashes = cdhashesOf(contents, path);
    if (cdhashes) nestedCode.set(path, cdhashes);
    else {
      Object.assign(rules2, dataRule(name));
      warn(`${path} lies where Apple expects code, and was sealed as data. Move it to Resources before you notarize.`);
    }
  }

  const legacyRules = compileRules(rules);
  const items = [...sealedItems(contents.tree, bundle, compileRules(rules2))];
  items.sort((left, right) => compareText(left.name, right.name));
  function* files(): Generator<[string, PlistValue]> {
    for (const { name, path, entry } of items) {
      const rule = ruleFor(legacyRules, name);
      if (entry.type !== 'file' || !rule || rule.omit) continue;
      const hash = contents.memo.hashesOf(path, entry).sha1;
      yield [name, rule.optional ? { hash, optional: true } : hash];
    }
  }
  function* files2(): Generator<[string, PlistValue]> {
    for (const item of items) {
      const seal = nestedSeal(nestedCode.get(item.path)) ?? dataSeal(contents, item, withSha1);
      yield [item.name, item.rule.optional ? { ...seal, optional: true } : seal];
    }
  }
  return encodeSeal({ files: files(), files2: files2(), rules, rules2 }, sealPath(bundle));
}

/** The requirement lists every slice, so the seal holds on each kind of Mac, and for a vendor's signature too. */
function nestedSeal(cdhashes: Buffer[] | undefined): Dictionary | undefined {
  if (!cdhashes?.[0]) return undefined;
  return { cdhash: cdhashes[0], requirement: cdhashes.map((hash) => `cdhash H"${hash.toString('hex')}"`).join(' or ') };
}

function dataSeal({ memo }: Contents, { path, entry }: SealedItem, withSha1: boolean): Dictionary {
  if (entry.type === 'link') return { symlink: entry.target };
  if (entry.type === 'folder') throw new TypeError(`${path} is nested code without a signature`);
  const { sha1, sha256 } = memo.hashesOf(path, entry);
  return withSha1 ? { hash: sha1, hash2: sha256 } : { hash2: sha256 };
}
