import { below, type Entry, folderOf, isWithin, type Tree } from '../../support/files/tree.js';
import { type Dictionary, isDictionary } from '../../support/text/plist.js';
import { type CodeBundle, SIGNATURE_FOLDER } from '../code-bundle.js';

export interface Rule {
  pattern: RegExp;
  weight: number;
  omit: boolean;
  optional: boolean;
  nested: boolean;
}

const CODE_FOLDERS =
  'Frameworks|SharedFrameworks|PlugIns|Plug-ins|XPCServices|Helpers|MacOS|Library/(Automator|Spotlight|LoginItems)';

const IN_CODE_FOLDER = new RegExp(`^(${CODE_FOLDERS})/|^[^/]+$`);

/** Whether a path within the bundle's base is where the standard rules expect code. */
export function liesInCodeFolder({ base, flat }: CodeBundle, path: string): boolean {
  return !flat && IN_CODE_FOLDER.test(base === '' ? path : path.slice(base.length + 1));
}

/** The first rule that leaves out more than Gatekeeper allows. */
export function customOmission(bundle: CodeBundle, rules: readonly Rule[]): Rule | undefined {
  const allowed = [true, false].flatMap((flat) => compileRules(standardRules({ ...bundle, flat }).rules2));
  const isAllowed = ({ pattern }: Rule): boolean =>
    allowed.some((rule) => rule.omit && rule.pattern.source === pattern.source);
  return rules.find((rule) => rule.omit && !isAllowed(rule));
}

/** The rules that codesign writes. Gatekeeper compares the omissions letter for letter. */
export function standardRules({ flat }: CodeBundle): { rules: Dictionary; rules2: Dictionary } {
  const resources = flat ? '^' : '^Resources/';
  const localizations = {
    [`${resources}.*\\.lproj/`]: { optional: true, weight: 1000 },
    [`${resources}.*\\.lproj/locversion.plist$`]: { omit: true, weight: 1100 },
    [`${resources}Base\\.lproj/`]: { weight: 1010 },
  };
  const folders: Dictionary = {
    [resources]: { weight: 20 },
    [`^(${CODE_FOLDERS})/`]: { nested: true, weight: 10 },
    '^[^/]+$': { nested: true, weight: 10 },
  };
  return {
    rules: { [flat ? '^.*' : resources]: true, ...localizations, '^version.plist$': true },
    rules2: {
      '.*\\.dSYM($|/)': { weight: 11 },
      '^(.*/)?\\.DS_Store$': { omit: true, weight: 2000 },
      '^.*': true,
      '^Info\\.plist$': { omit: true, weight: 20 },
      '^PkgInfo$': { omit: true, weight: 20 },
      '^embedded\\.provisionprofile$': { weight: 20 },
      '^version\\.plist$': { weight: 20 },
      ...(flat ? {} : folders),
      ...localizations,
    },
  };
}

/** A rule that seals one file or folder as data, though it lies where code belongs. */
export function dataRule(name: string): Dictionary {
  return { [`^${name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}($|/)`]: { weight: 15 } };
}

/** Heaviest first. Throws a SyntaxError for a pattern that is no regular expression. */
export function compileRules(rules: Dictionary): Rule[] {
  const compiled = Object.entries(rules).map(([pattern, value]): Rule => {
    const { weight = 1, omit, optional, nested } = isDictionary(value) ? value : { omit: value === false };
    return {
      pattern: new RegExp(pattern, 's'),
      weight: Number(weight),
      omit: omit === true,
      optional: optional === true,
      nested: nested === true,
    };
  });
  return compiled.sort((left, right) => right.weight - left.weight);
}

export function ruleFor(rules: readonly Rule[], name: string): Rule | undefined {
  return rules.find(({ pattern }) => pattern.test(name));
}

export interface SealedItem {
  /** Relative to the bundle's base, as the seal lists it. */
  name: string;
  path: string;
  entry: Entry;
  rule: Rule;
}

/** What a seal with these rules covers: files, links, and the folders that count as nested bundles. */
export function* sealedItems(tree: Tree, bundle: CodeBundle, rules: readonly Rule[]): Generator<SealedItem> {
  const skipped = new Set([SIGNATURE_FOLDER, '_MASReceipt', 'CodeResources'].map((name) => below(bundle.base, name)));
  const prefixLength = bundle.base === '' ? 0 : bundle.base.length + 1;
  // A tree lists each folder before its content, so a skip passes down one level at a time.
  for (const [path, entry] of tree) {
    if (!isWithin(path, bundle.base) || path === bundle.base || path === bundle.main) continue;
    if (skipped.has(path) || skipped.has(folderOf(path))) {
      skipped.add(path);
      continue;
    }
    const name = path.slice(prefixLength);
    const rule = ruleFor(rules, name);
    if (!rule || rule.omit) continue;
    if (entry.type === 'folder') {
      if (!rule.nested || !/\.[^/]*$/.test(name)) continue;
      skipped.add(path);
    }
    yield { name, path, entry, rule };
  }
}
