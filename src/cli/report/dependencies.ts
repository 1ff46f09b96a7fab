import { posix } from 'node:path';
import { describeRejections, nameMatcher } from '../../bundle/binaries.js';
import type { Dependency, DependencyGraph, DependencyRoot } from '../../bundle/deps.js';
import { XbinError } from '../../support/errors.js';
import { treePath } from '../../support/files/tree.js';
import { groupBy } from '../../support/lists.js';
import { paint } from './output.js';

export const FORMATS = { tree: treeLines, list: listLines, dot: dotLines };

function shown({ root }: DependencyGraph, path: string): string {
  return treePath(root, path) ?? path;
}

function describe(graph: DependencyGraph, { name, path, outcome, optional, rule }: Dependency): string {
  if (outcome === 'missing')
    return `${name}  ${paint(optional ? 'not found (optional)' : 'not found', optional ? 'yellow' : 'red', process.stdout)}`;
  const target = path === undefined || path === name ? '' : ` => ${shown(graph, path)}`;
  return `${name}${target}  ${paint(`[${rule}]`, 'dim', process.stdout)}`;
}

/** Slices of a file that come out the same are printed once. */
function perFile(graph: DependencyGraph, body: (root: DependencyRoot) => string[]): string[] {
  const groups = new Map<string, { path: string; archs: string[]; lines: string[] }>();
  for (const root of graph.roots) {
    const lines = body(root);
    const key = [root.path, ...lines].join('\n');
    groups.set(key, { path: root.path, archs: [...(groups.get(key)?.archs ?? []), root.arch], lines });
  }
  return [...groups.values()].flatMap(({ path, archs, lines }) => [
    `${shown(graph, path)} (${archs.sort().join(', ')})`,
    ...lines,
  ]);
}

/** Each library's own needs stand under the edge that loaded it. */
function loadingEdges({ path, dependencies }: DependencyRoot): Map<string, Dependency> {
  const first = new Map<string, Dependency>();
  for (const edge of dependencies)
    if (edge.path !== undefined && edge.path !== path && !first.has(edge.path)) first.set(edge.path, edge);
  return first;
}

function treeLines(graph: DependencyGraph): string[] {
  return perFile(graph, (root) => {
    const loading = loadingEdges(root);
    const needs = groupBy(root.dependencies, ({ from }) => from);
    const lines: string[] = [];
    const visit = (file: string, indent: string): void => {
      needs.get(file)?.forEach((edge, index, all) => {
        const isLast = index === all.length - 1;
        lines.push(`${indent}${isLast ? '└── ' : '├── '}${describe(graph, edge)}`);
        if (edge.path !== undefined && loading.get(edge.path) === edge)
          visit(edge.path, indent + (isLast ? '    ' : '│   '));
      });
    };
    visit(root.path, '');
    return lines;
  });
}

function listLines({ roots }: DependencyGraph): string[] {
  const edges = roots.flatMap(({ dependencies }) => dependencies);
  return [...new Set(edges.map(({ name, path, outcome }) => path ?? `${name} (${outcome})`))].sort();
}

function dotLines(graph: DependencyGraph): string[] {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const styles = { found: '', system: ', style=dashed', excluded: ', style=dashed', missing: ', color=red' };
  const edges = graph.roots
    .flatMap(({ dependencies }) => dependencies)
    .map(({ from, name, path, outcome, rule }) => {
      const to = path === undefined ? name : shown(graph, path);
      return `  ${quoted(shown(graph, from))} -> ${quoted(to)} [label=${quoted(rule)}${styles[outcome]}];`;
    });
  return ['digraph dependencies {', ...new Set(edges), '}'];
}

function edgeMatcher(pattern: string): (edge: Dependency) => boolean {
  // `libz` is enough for libz.1.dylib and libz.so.1.
  const matches = nameMatcher([pattern, `${pattern}.*`], true);
  return ({ name, path }) => matches(name) || (path !== undefined && matches(path));
}

/** The edges from `root` down to `edge`. */
function routeTo(loading: Map<string, Dependency>, edge: Dependency): Dependency[] {
  const route = new Set([edge]);
  for (const step of route) route.add(loading.get(step.from) ?? step);
  return [...route].reverse();
}

export function keepLeadingTo(graph: DependencyGraph, pattern: string, subject: string): DependencyGraph {
  const roots = graph.roots.flatMap((root) => {
    const loading = loadingEdges(root);
    const kept = new Set(root.dependencies.filter(edgeMatcher(pattern)).flatMap((edge) => routeTo(loading, edge)));
    return kept.size === 0 ? [] : { ...root, dependencies: root.dependencies.filter((edge) => kept.has(edge)) };
  });
  if (roots.length === 0)
    throw new XbinError(`${subject}: nothing in it needs ${pattern}. See the names with --format list.`);
  return { ...graph, roots };
}

export function whyLines(graph: DependencyGraph, pattern: string): string[] {
  return perFile(graph, (root) => {
    const loading = loadingEdges(root);
    return root.dependencies.filter(edgeMatcher(pattern)).flatMap((edge) => [
      `  ${describe(graph, edge)}`,
      `    needed by  ${routeTo(loading, edge)
        .map(({ from }) => posix.basename(from))
        .join(' -> ')}`,
      ...describeRejections(edge.rejected, edge.name).map((line) => `    not in     ${line}`),
    ]);
  });
}
