import { bytesAsText } from '../../support/text/text.js';

/** What Apple's compilers define for each architecture. The narrower ones come first, as they define the wider too. */
const CONDITIONS: Record<string, string> = {
  arm64e: 'defined(__arm64e__)',
  arm64_32: 'defined(__ARM64_ARCH_8_32__)',
  arm64: 'defined(__aarch64__)',
  x86_64h: 'defined(__x86_64h__)',
  x86_64: 'defined(__x86_64__)',
  i386: 'defined(__i386__)',
  armv7s: 'defined(__ARM_ARCH_7S__)',
  armv7k: 'defined(__ARM_ARCH_7K__)',
  armv7: 'defined(__ARM_ARCH_7A__)',
  ppc64: 'defined(__ppc64__)',
  ppc: 'defined(__ppc__)',
};

/** Files without an ending count only where C++ libraries put such headers. */
export function isHeader(path: string): boolean {
  return (
    /\.(h|hh|hpp|hxx|h\+\+|inl|ipp|tcc|tpp)$/i.test(path) ||
    (/(^|\/)(include|Headers)\/(.*\/)?[A-Z]\w+$/.test(path) && !/\/[A-Z_]+$|file$/.test(path))
  );
}

/** One header that holds each version under its architecture's condition; nothing if one has no such condition. */
export function selectingHeader(
  versions: readonly { archs: readonly string[]; content: Buffer }[],
): Buffer | undefined {
  const branches = versions.flatMap(({ archs, content }) => archs.map((arch) => ({ arch, content })));
  const isUsable = ({ archs, content }: (typeof versions)[number]): boolean =>
    archs.length > 0 && archs.every((arch) => arch in CONDITIONS) && !content.includes(0);
  if (!versions.every(isUsable) || new Set(branches.map(({ arch }) => arch)).size < branches.length) return undefined;
  const order = Object.keys(CONDITIONS);
  branches.sort((left, right) => order.indexOf(left.arch) - order.indexOf(right.arch));
  const lines = [
    '/* This header differs between architectures. xbin merge joined its versions. */',
    ...branches.map(
      ({ arch, content }, index) => `#${index === 0 ? 'if' : 'elif'} ${CONDITIONS[arch]}\n${bytesAsText(content)}\n`,
    ),
    '#else',
    `#error "This header was installed for ${branches.map(({ arch }) => arch).join(', ')} only"`,
    '#endif\n',
  ];
  return Buffer.from(lines.join('\n'), 'latin1');
}
