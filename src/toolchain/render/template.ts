import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { packagePath } from '../../support/host/package-root.js';
import type { Tool } from '../model.js';
import { quoteCmake } from './quoting/cmake.js';
import { quoteSh } from './quoting/sh.js';

/** A file of a toolchain folder. */
export interface GeneratedFile {
  path: string;
  text: string;
  executable?: boolean;
  /** It is a symbolic link to this, and has no text. */
  link?: string;
}

const engine = Handlebars.create();
engine.registerHelper({
  sh: (value: string | string[]): string => [value].flat().map(quoteSh).join(' '),
  /** The items of a search path, as one word. */
  shList: (values: string[], separator: string): string => quoteSh(values.join(separator)),
  shPatterns: (values: string[]): string => values.map(quoteSh).join(' | '),
  /** Patterns of the flag table, five to a line. */
  shCases: (patterns: string[]): string =>
    patterns.map((pattern, index) => (index === 0 ? '' : index % 5 === 0 ? ' | \\\n    ' : ' | ') + pattern).join(''),
  include: (template: string, { data }: Handlebars.HelperOptions): string => render(template, data.root).trimEnd(),
  cmake: (value: string | string[]): string => [value].flat().map(quoteCmake).join(' '),
});

const compiled = new Map<string, Handlebars.TemplateDelegate>();

/** Renders a template of the package. Values are quoted by the helper of the file's language, never as HTML. */
export function render(template: string, values: object): string {
  const fill =
    compiled.get(template) ?? engine.compile(readFileSync(packagePath(template), 'utf8'), { noEscape: true });
  compiled.set(template, fill);
  return fill(values);
}

/** A tool's wrapper. */
export function script(path: string, tool: Tool): GeneratedFile {
  return { path, text: render(`shell/${tool.script ?? 'tool'}.sh.hbs`, tool), executable: true };
}
