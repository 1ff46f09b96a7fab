import type { Elf } from '../../../formats/elf/model.js';
import { symbolsNeeding } from '../../../formats/elf/symbols.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { systemLibrary } from '../../../loader/elf/system.js';
import { compareText } from '../../../support/text/words.js';
import { compareVersions } from '../../../support/versions.js';
import { placeOf } from '../../model/bare-machine.js';
import type { Findings, Requirement } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';

/** Versions that mark a feature of the loader, with the release that brought it. */
const FEATURES: Record<string, string> = { GLIBC_ABI_DT_RELR: '2.36' };
/** It brought GLIBC_ABI_GNU_TLS, GLIBC_ABI_GNU2_TLS and GLIBC_ABI_DT_X86_64_PLT. No other marker can be older. */
const LATER_FEATURES = '2.43';

interface Need {
  image: ElfImage;
  system: string;
  version: string;
  /** Reading the symbol table is left until a name is to be shown. */
  symbol(): string | undefined;
}

interface GlibcNeed {
  name: string;
  index: number;
  version: string;
}

/** A fixup asks about each file in its plan, and again in its result. */
const glibcNeeds = new WeakMap<Elf, GlibcNeed | undefined>();

/** Finds the oldest glibc or FreeBSD that the bundle runs on, and holds it against `--min-os`. */
export function checkMinimum(images: readonly ElfImage[], { minOs }: VerifyOptions, findings: Findings): void {
  for (const image of images) checkPrivateSymbols(image, minOs, findings);
  const needs = images.flatMap((image) => highestNeed(image) ?? []);
  const requirement = ({ image, system, version, symbol }: Need): Requirement => ({
    system,
    version,
    file: placeOf(image),
    symbol: symbol(),
  });
  // Of the files that need as much, the first by name is shown.
  needs.sort((left, right) => compareText(left.image.path, right.image.path));
  const highest = needs.reduce(
    (most, need) => (most && compareVersions(most.version, need.version) >= 0 ? most : need),
    needs[0],
  );
  if (highest) findings.requires = () => requirement(highest);
  for (const need of needs.filter(({ version }) => minOs !== undefined && compareVersions(version, minOs) > 0)) {
    const { system, version, file, symbol } = requirement(need);
    const cause = `it needs ${system} ${version}${symbol === undefined ? '' : ` for ${symbol}`}, and --min-os promises ${minOs}`;
    const remedy = 'Build it on an older system, or for one with xbin toolchain --min-os; or raise --min-os.';
    findings.faults.push({ kind: 'min-os', subject: file, archs: [need.image.arch], cause, remedy });
  }
}

/** glibc's private symbols change from one release to the next, so no minimum covers them. */
function checkPrivateSymbols(image: ElfImage, minOs: string | undefined, findings: Findings): void {
  for (const { versions } of image.elf.versionNeeds) {
    const need = versions.find(({ name, weak }) => name === 'GLIBC_PRIVATE' && !weak);
    if (!need) continue;
    const symbol = symbolsNeeding(image.elf, need.index).sort()[0] ?? 'a symbol';
    const cause = `it takes ${symbol} from GLIBC_PRIVATE, which only the glibc that it was built with is sure to have`;
    const remedy = "Leave it to the user's system with --exclude, or build it without that symbol.";
    if (minOs === undefined) findings.warnings.push(`${placeOf(image)}: ${cause}. ${remedy}`);
    else findings.faults.push({ kind: 'min-os', subject: placeOf(image), archs: [image.arch], cause, remedy });
  }
}

export function highestNeed(image: ElfImage): Need | undefined {
  const { elf } = image;
  if (elf.freebsdVersion !== undefined) {
    const version = `${Math.floor(elf.freebsdVersion / 100000)}.${Math.floor(elf.freebsdVersion / 1000) % 100}`;
    return { image, system: 'FreeBSD', version, symbol: () => undefined };
  }
  if (!glibcNeeds.has(elf)) glibcNeeds.set(elf, highestGlibc(elf));
  const highest = glibcNeeds.get(elf);
  if (!highest) return undefined;
  const { name, index, version } = highest;
  return { image, system: 'glibc', version, symbol: () => symbolsNeeding(elf, index).sort()[0] ?? name };
}

function highestGlibc(elf: Elf): GlibcNeed | undefined {
  let highest: GlibcNeed | undefined;
  // libgcc_s defines a GLIBC_2.0 of its own.
  for (const { versions } of elf.versionNeeds.filter(({ file }) => systemLibrary(file, 'glibc')?.core)) {
    for (const { name, index, weak } of versions) {
      const version = name.startsWith('GLIBC_ABI_')
        ? (FEATURES[name] ?? LATER_FEATURES)
        : /^GLIBC_(\d[\d.]*)$/.exec(name)?.[1];
      if (version !== undefined && !weak && (!highest || compareVersions(version, highest.version) > 0))
        highest = { name, index, version };
    }
  }
  return highest;
}
