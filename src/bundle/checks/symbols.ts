import { FormatError } from '../../formats/bytes.js';
import type { Image, Process } from '../../loader/graph.js';
import { demangle } from '../../loader/symbols/demangle.js';
import type { Gap } from '../../loader/symbols/gap.js';
import { UsageError } from '../../support/errors.js';
import { describeFault, type Fault, mergeFaults } from '../../support/fault.js';
import { treePath } from '../../support/files/tree.js';
import { listSome } from '../../support/text/words.js';
import { placeOf } from '../model/bare-machine.js';
import { nameMatcher } from '../model/names.js';
import type { BundleView, Findings, Loading } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';

const NAMED_IN_CAUSE = 3;
const NAMED_IN_DETAILS = 8;

const VERSION_REMEDY = 'Bundle the library that it was linked against: give its folder with --search.';
const REMEDIES: Record<Gap<Image>['kind'], string> = {
  symbol: `${VERSION_REMEDY} If a symbol need not resolve, name it with --allow-undefined.`,
  version: VERSION_REMEDY,
  format: FormatError.remedy,
};

/** What the libraries of these processes lack, without what `--allow-undefined` covers. */
export function findGaps<I extends Image>(
  platform: Loading<I>,
  processes: readonly Process<I>[],
  { allowUndefined }: Pick<VerifyOptions, 'allowUndefined'>,
): Gap<I>[] {
  if (allowUndefined?.includes(''))
    throw new UsageError("An --allow-undefined pattern is empty. Give a symbol or a glob, such as 'Py*'.");
  const matches = nameMatcher(allowUndefined, false);
  const isAllowed = (symbol: string): boolean => {
    const source = platform.sourceName?.(symbol) ?? symbol;
    const readable = demangle(symbol) ?? source;
    return [symbol, source, readable, readable.replace(/\(.*/, '')].some(matches);
  };
  return platform.findGaps(processes).flatMap((gap) => {
    const lacked = gap.kind === 'symbol' && allowUndefined ? gap.lacked.filter((each) => !isAllowed(each)) : gap.lacked;
    return lacked.length === 0 ? [] : { ...gap, lacked };
  });
}

function withSourceName(symbol: string): string {
  const readable = demangle(symbol);
  return readable === undefined ? symbol : `${readable} [${symbol}]`;
}

export function describeLacked({ lacked }: Gap<Image>): string {
  return listSome(lacked, NAMED_IN_CAUSE, withSourceName);
}

/** Every import that must bind to a bundled file does, and no library is older than its users allow. */
export function checkSymbols<I extends Image>(
  platform: Loading<I>,
  { layout, processes }: BundleView<I>,
  options: VerifyOptions,
  findings: Findings,
): void {
  const doubts: Fault[] = [];
  for (const gap of findGaps(platform, processes, options)) {
    const source =
      gap.source === undefined
        ? undefined
        : treePath(layout.source, gap.source) || treePath(layout.root, gap.source) || gap.source;
    (gap.isFatal ? findings.faults : doubts).push(faultOf(gap, source));
  }
  for (const fault of mergeFaults(doubts))
    findings.warnings.push([`${describeFault(fault)}.`, ...(fault.details ?? []), fault.remedy].join(' '));
}

function faultOf(gap: Gap<Image>, source: string | undefined): Fault {
  const { kind, from, lacked, libraries, note } = gap;
  const remedy = REMEDIES[kind];
  if (kind === 'format') return { kind, subject: source ?? placeOf(from), archs: [], cause: lacked.join(), remedy };
  const others = libraries.slice(1).map(placeOf);
  const details = [
    ...(gap.symbols ? [`That is for ${listSome(gap.symbols, NAMED_IN_CAUSE, withSourceName)}.`] : []),
    ...(others.length > 0 ? [`Nor is it in ${listSome(others, NAMED_IN_DETAILS)}.`] : []),
    ...(note === undefined ? [] : [note]),
  ];
  return {
    kind,
    subject: placeOf(from),
    archs: [from.arch],
    cause: `it needs ${describeLacked(gap)}, which ${source === undefined ? 'nothing that is loaded has' : `${source} lacks`}`,
    details,
    remedy,
    symbols: kind === 'symbol' ? lacked : gap.symbols,
  };
}
