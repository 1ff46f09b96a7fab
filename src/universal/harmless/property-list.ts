import { isDeepStrictEqual } from 'node:util';
import { isXbinError } from '../../support/errors.js';
import { buildPlist, type Dictionary, isDictionary, readPlist } from '../../support/text/plist.js';
import { compareVersions, isVersion } from '../../support/versions.js';

const MINIMUM = 'LSMinimumSystemVersion';
const BY_ARCHITECTURE = 'LSMinimumSystemVersionByArchitecture';
const MINIMUM_KEYS = [MINIMUM, 'MinimumOSVersion'];
/** What Xcode notes of the machine that built a bundle. */
const BUILD_NOTE =
  /^(BuildMachineOSBuild|DT(Compiler|PlatformBuild|PlatformVersion|SDKBuild|SDKName|Xcode|XcodeBuild))$/;

interface Version {
  archs: readonly string[];
  source: string;
}

/** One property list for several that differ in their minimum system: the oldest counts, and each slice keeps its own. */
export function joinedPropertyList(path: string, versions: readonly Version[]): Buffer | undefined {
  const lists = path.endsWith('.plist') ? readAll(versions) : [];
  const [first] = lists;
  if (!first || !lists.every((list) => isDeepStrictEqual(essentials(list), essentials(first)))) return undefined;
  const joined = { ...first };
  for (const key of MINIMUM_KEYS.filter((each) => lists.some((list) => list[each] !== first[each]))) {
    const values = lists.map((list) => list[key]).filter((value) => typeof value === 'string');
    const [oldest] = values.filter(isVersion).sort(compareVersions);
    if (oldest === undefined || values.filter(isVersion).length < lists.length) return undefined;
    joined[key] = oldest;
  }
  const byArch: Dictionary = Object.assign({}, ...lists.map(ownMinimums));
  for (const [index, list] of lists.entries()) {
    for (const arch of versions[index]?.archs ?? []) {
      const own = ownMinimums(list)[arch] ?? (list[MINIMUM] === joined[MINIMUM] ? undefined : list[MINIMUM]);
      if (own !== undefined) byArch[arch] = own;
    }
  }
  return buildPlist(Object.keys(byArch).length > 0 ? { ...joined, [BY_ARCHITECTURE]: byArch } : joined, path);
}

/** Nothing if one cannot be read: the conflict then shows the bytes. */
function readAll(versions: readonly Version[]): Dictionary[] {
  try {
    return versions.map(({ source }) => readPlist(source));
  } catch (error) {
    if (isXbinError(error)) return [];
    throw error;
  }
}

function essentials(list: Dictionary): Dictionary {
  const mayDiffer = (key: string): boolean => [...MINIMUM_KEYS, BY_ARCHITECTURE].includes(key) || BUILD_NOTE.test(key);
  return Object.fromEntries(Object.entries(list).filter(([key]) => !mayDiffer(key)));
}

function ownMinimums(list: Dictionary): Dictionary {
  const byArch = list[BY_ARCHITECTURE];
  return isDictionary(byArch) ? byArch : {};
}
