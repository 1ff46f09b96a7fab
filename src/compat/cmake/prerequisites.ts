import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import type { SearchOptions } from '../../bundle/for-compat.js';
import { systemLibrary } from '../../loader/elf/system.js';
import { windowsComponent } from '../../loader/windows/system.js';
import { XbinError } from '../../support/errors.js';
import { realPath } from '../../support/files/paths.js';
import { withToolchainDefaults } from '../../support/host/toolchain-variables.js';
import { compareText } from '../../support/text/words.js';
import { readBinary, readIfBinary } from './bundle.js';
import type { Hooks } from './hooks.js';
import { typedName, usualType } from './policy.js';
import { call, type Request, results } from './protocol.js';
import { foldersOf, type Prerequisite, Resolution, type Scope } from './resolution.js';

function scopeOf(request: Request, hooks: Hooks): Scope {
  return { exepath: request.text('exepath'), dirs: request.list('dirs'), rpaths: request.list('rpaths'), hooks };
}

export function listPrerequisites(request: Request, hooks: Hooks): string[] {
  const target = request.text('target');
  const binary = readBinary(target);
  if (!binary) throw new XbinError(`${target}: not a program, library or plugin. Check the path.`);
  const scope = { ...scopeOf(request, hooks), withSystem: !request.flag('exclude_system') };
  const resolution = new Resolution(binary.platform, scope);
  const images = resolution.cache.read(binary.real);
  // ldd cannot tell direct libraries from others, and builds rely on getting them all. It leaves out the loader.
  const isListed = ({ edge }: Prerequisite): boolean =>
    resolution.isElf
      ? systemLibrary(edge.name, 'glibc')?.reason !== 'the loader'
      : request.flag('recurse') || images.includes(edge.from);
  const listed = resolution.prerequisites(images).filter(isListed);
  const items = [...new Set(listed.map(({ item }) => item))].sort(compareText);
  const types = items.map((item) => listed.find((each) => each.item === item)?.type ?? '');
  const explain = ({ edge, resolved, type }: Prerequisite): string =>
    call('message', 'STATUS', `${edge.from.path} needs ${edge.name}: ${resolved ?? 'no file'} (${type}; ${edge.rule})`);
  return [...(request.flag('GET_PREREQUISITES_VERBOSE') ? listed.map(explain) : []), ...results({ items, types })];
}

/** Where `item` leads if `context` needs it; '' if nowhere. A context that is no binary stands for this machine's. */
export function resolveItem(request: Request, hooks: Hooks): string[] {
  const item = request.text('item');
  const context = request.text('context');
  const scope = { ...scopeOf(request, hooks), withSystem: true };
  const binary = readIfBinary(context) ?? readBinary(process.execPath);
  const asking = binary?.images.map((image) => ({ ...image, needs: [{ name: item, optional: false }] })) ?? [];
  const found = binary && new Resolution(binary.platform, scope).prerequisites(asking);
  const library = found?.find(({ edge }) => edge.to && edge.name === item)?.resolved;
  // Projects also look for files that no loader would take, such as a program or another target's library.
  const anchors: Record<string, string> = { '@executable_path': scope.exepath, '@loader_path': posix.dirname(context) };
  const plain = [
    ...(/^@(executable|loader)_path/.test(item) ? [item.replace(/^@\w+/, (anchor) => anchors[anchor] ?? anchor)] : []),
    ...[item.replace(/^@rpath\//, ''), posix.basename(item)].flatMap((name) =>
      foldersOf(scope).map((each) => `${each}/${name}`),
    ),
  ];
  const path = library ?? plain.find(existsSync);
  return results({ path: path === undefined ? '' : posix.normalize(path) });
}

export function fileType(request: Request): string[] {
  const file = typedName(request.text('file'), request.text('resolved_file'));
  const { sysroot } = withToolchainDefaults<SearchOptions>({});
  const type = windowsComponent(file)
    ? 'system'
    : usualType(request.text('original_file'), file, sysroot && realPath(sysroot));
  return results({ file, type });
}
