/** One architecture's part of a program, library or plugin, in terms that every format shares. */
export interface Image {
  path: string;
  arch: string;
  kind: 'executable' | 'library' | 'plugin';
  /** The name that others link it by: an install name or a soname. */
  id?: string;
  needs: Need[];
  searchPaths: string[];
  /** For a format that has several kinds of search path. */
  searchPathKind?: string;
  /** For a format that several systems share, if the file tells which is its own. */
  system?: string;
  /** Equal for copies of one build, even after their names were edited or they were stripped or signed. */
  fingerprint(): string;
  /** The same, but always from the content: a patched library may keep its build's ID. It reads the whole code. */
  codeHash(): string;
}

export interface Need {
  name: string;
  /** The program starts without it. */
  optional: boolean;
}

/** A place to look, and the reason to look there. */
export interface Candidate {
  path: string;
  rule: string;
}

export interface Rejection extends Candidate {
  why: string;
}

export interface Edge<I extends Image> extends Need {
  from: I;
  outcome: 'found' | 'system' | 'excluded' | 'missing';
  to?: I;
  /** The candidate that led to `to`, before its links were followed. */
  foundAt?: string;
  /** Why it has this outcome. */
  rule: string;
  /** Found by xbin's own search: the loader would not get there. */
  assisted: boolean;
  /** The loader was told this very place, as by a manifest, so the library is of use only there. */
  isPinned?: boolean;
  rejected: Rejection[];
}

/** Everything that loading `root` brings in: at launch for a program, or into `host` for anything else. */
export interface Process<I extends Image> {
  root: I;
  host?: Process<I>;
  edges: Edge<I>[];
  /** What is loaded, by each name that finds it without a search. */
  loaded: Map<string, I>;
  /** For an add-on that no program of the bundle can load. If libraries are `missing`, it has no edges and is left alone. */
  foreign?: { missing: string[] };
}

/** The world that a loader runs in: this machine, a sysroot, or a bundle on its own. */
export interface Environment<I extends Image> {
  /** The images in a file, or why there are none. */
  open(path: string): I[] | string;
  /** The path as its folder spells it, for a loader that ignores letter case. */
  spelling(path: string): string;
  /** A small file that steers the loader, such as a manifest. */
  readFile(path: string): Buffer | undefined;
  /** Whether anything exists besides the bundle. */
  hasSystem: boolean;
  sysroot?: string;
  /** Whether the C library is looked for like any other, so that a listing can give its path. */
  locatesCore?: boolean;
  isOwn(image: I): boolean;
  isExcluded(name: string): boolean;
  isIncluded(name: string): boolean;
  /** Why xbin's own search has to pass over this library, if it has. */
  tooOld?(image: I): string | undefined;
  /** Places that outrank the loader's own. */
  preferred(from: I, name: string): Candidate[];
  /** Places to try when the loader has failed. `file` is the part of the name to look for in a folder. */
  fallbacks(from: I, name: string, file: string): Candidate[];
}

export type Loader<I extends Image> = (
  root: I,
  host: Process<I> | undefined,
  environment: Environment<I>,
) => Process<I>;

export function loadedAs<I extends Image>({ loaded, host }: Process<I>, key: string): I | undefined {
  return host?.loaded.get(key) ?? loaded.get(key);
}

/** The images that lead from the root to `image`, by the first route that loaded each. */
export function loadChain<I extends Image>(process: Process<I>, image: I): I[] {
  const parents = new Map<I, I>();
  for (const { from, to } of process.edges) if (to && to !== process.root && !parents.has(to)) parents.set(to, from);
  const chain = new Set([image]);
  for (const link of chain) chain.add(parents.get(link) ?? link);
  return [...chain].reverse();
}

export function hasSameCode(left: Image, right: Image): boolean {
  return left === right || (left.fingerprint() === right.fingerprint() && left.codeHash() === right.codeHash());
}
