// Whoever does a piece of work knows what it read. It leaves that as a receipt, which `whyStale` alone judges.

import { hash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../host/package-root.js';
import type { Kind } from './observations.js';
import { notePath, observe, STATE_OF } from './observations.js';
import { readRecord, writeRecord } from './versioned.js';

/** What was asked for, by the name that an explanation gives each part. */
export type TaskRequest = Record<string, unknown>;

export interface Receipt<Result = unknown> extends Record<Kind, Record<string, string>> {
  request: Record<string, string>;
  /** Why the inputs are not all known. */
  doubt?: string;
  result: Result;
}

export interface Task<Result> {
  /** Such as `the install`. */
  name: string;
  /** Where its receipt is kept. */
  file: string;
  request: TaskRequest;
  /** Asks another tool, once the inputs are found unchanged. Gives the reason if the work has to be done after all. */
  askTool?(last: Result): Promise<string | undefined>;
}

/** The variables whose names match, as parts of a request: for work whose programs read them. */
export function variablesIn(matches: (name: string) => boolean): TaskRequest {
  const entries = Object.entries(process.env).filter(([name]) => matches(name));
  return Object.fromEntries(entries.map(([name, value]) => [`the variable ${name}`, value]));
}

/** A variable or an option may hold a password, so only its digest is kept. */
function digestOf(text: string): string {
  return hash('sha256', text).slice(0, 20);
}

export function digestsOf(request: TaskRequest): Record<string, string> {
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, digestOf(JSON.stringify(value))]));
}

export function requestChange(last: Record<string, string>, request: TaskRequest): string | undefined {
  const now = digestsOf(request);
  const name = Object.keys({ ...last, ...now }).find((each) => last[each] !== now[each]);
  return name && `${name} is not as it was`;
}

/** Returns the lines that it has printed. */
export function explain(task: string, reason: string): string[] {
  const lines = ['', '0'].includes(process.env.XBIN_EXPLAIN ?? '') ? [] : [`xbin: explain: ${task}: ${reason}`];
  for (const line of lines) process.stderr.write(`${line}\n`);
  return lines;
}

/** The reason to do the work again, or nothing. Without a `request`, it is taken to be the same. */
export async function whyStale<Result>(
  receipt: Receipt<Result> | undefined,
  { request, askTool }: Partial<Task<Result>> = {},
): Promise<string | undefined> {
  if (!receipt?.outputs) return 'there is no receipt of an earlier run';
  const firstChange = (kind: Kind): string | undefined => {
    for (const [name, was] of Object.entries(receipt[kind])) {
      const now = kind === 'variables' ? digestOf(STATE_OF[kind](name)) : STATE_OF[kind](name);
      if (now !== was) return describeChange(kind, name, was, now);
    }
    return undefined;
  };
  return (
    receipt.doubt ??
    (request && requestChange(receipt.request, request)) ??
    firstChange('variables') ??
    firstChange('files') ??
    firstChange('listings') ??
    (await askTool?.(receipt.result)) ??
    firstChange('outputs')
  );
}

function describeChange(kind: Kind, name: string, was: string, now: string): string {
  if (kind === 'variables') return `the variable ${name} is not as it was`;
  if (kind === 'listings' || (was.startsWith('/') && now.startsWith('/'))) {
    const [before, after] = [new Set(was.split('/')), new Set(now.split('/'))];
    const entry = [...before, ...after].find((each) => each !== '' && before.has(each) !== after.has(each)) ?? '';
    return `${join(name, entry)} ${after.has(entry) ? 'has appeared' : 'is gone'}`;
  }
  return `${name} ${now === '' ? 'is gone' : was === '' ? 'has appeared' : 'has changed'}`;
}

/** Does the work, unless its receipt shows that it would give the last result again. `inputs` are the files that it read. */
export async function unlessUpToDate<Result>(
  task: Task<Result>,
  work: () => Promise<Result>,
): Promise<{ result: Result; isRepeated: boolean; inputs: string[]; explained?: string[] }> {
  const last = readRecord<Receipt<Result>>(task.file);
  const reason = await whyStale(last, task);
  if (last && reason === undefined) return { result: last.result, isRepeated: true, inputs: Object.keys(last.files) };
  const explained = explain(task.name, reason ?? '');
  rmSync(task.file, { force: true });
  const { result, seen } = await observe(() => {
    notePath('files', packagePath('dist/xbin.cjs'));
    return work();
  });
  for (const [name, value] of seen.variables) seen.variables.set(name, digestOf(value));
  const { doubt, ...kinds } = seen;
  const states = Object.entries(kinds).map(([kind, each]) => [kind, Object.fromEntries(each)]);
  writeRecord(task.file, { request: digestsOf(task.request), doubt, ...Object.fromEntries(states), result });
  return { result, isRepeated: false, inputs: [...seen.files.keys()], explained };
}
