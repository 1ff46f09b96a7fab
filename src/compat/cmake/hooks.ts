import { hash } from 'node:crypto';
import { call, type Request, type Value } from './protocol.js';

type Hook = 'gp_resolve_item' | 'gp_resolved_file_type' | 'gp_item_default_embedded_path';

/**
 * The project's `*_override` functions, which only CMake can run. A run goes on with the usual answers and collects
 * its questions. CMake answers them all, and asks again.
 */
export class Hooks {
  private readonly questions = new Map<string, string>();

  constructor(
    private readonly request: Request,
    private readonly defined = request.list('_xbin_hooks'),
  ) {}

  /** The hook's answer to these arguments. Nothing if the project has no such hook, or it has yet to be asked. */
  ask(hook: Hook, ...args: Value[]): string | undefined {
    if (!this.defined.includes(hook)) return undefined;
    const question = call(`_xbin_${hook}`, ...args);
    const key = `answer_${hash('sha1', question)}`;
    const answer = this.request.find(key);
    if (answer === undefined) this.questions.set(key, question);
    return answer;
  }

  /** While a question is open, every result is provisional and nothing may be written. */
  get arePending(): boolean {
    return this.questions.size > 0;
  }

  /** The commands that put the open questions. */
  get open(): string[] {
    return [...this.questions].flatMap(([key, question]) => [question, call('_xbin_keep_answer', key)]);
  }
}
