// Gives each message a template, and merges templates as it turns out that they differ only in a value.
import { exceptionPattern } from '../../filter/pattern.ts';
import { firstLine, formOf, isWord, REST, tokensOf, WILDCARD } from '../../filter/words.ts';
import { copied } from '../shapes.ts';
import { generalise } from './generalise.ts';
import { pastJoiners, type Template, TemplateTree } from './template-tree.ts';

export const MAX_PATTERNS = 5000;
/** The text for all messages beyond that limit. No filter selects them. */
export const OTHER = 'other';

const MAX_FORMS = 100_000;
/** Merging early keeps messages with ever new words from using up the limit. */
const MERGE_EVERY = 250;

export class Templates {
  private readonly other: Template = { id: 0, text: OTHER, tokens: [] };
  private readonly all = [this.other];
  private readonly byForm = new Map<number, Template>();
  private readonly exceptions = new Map<string, Template>();
  private readonly tree = new TemplateTree();
  /** Those of ordinary messages that have not been merged away. */
  private readonly current = new Set<Template>();
  /** By layout: where the marks are. */
  private readonly alike = new Map<string, Template[]>();
  private fresh: Template[] = [];

  /** Every id is below this. */
  get size(): number {
    return this.all.length;
  }

  idOf(message: string): number {
    const exception = message.includes('\n') ? exceptionPattern(message) : undefined;
    if (exception !== undefined) return this.ofException(exception).id;
    const form = formOf(message);
    let template = this.byForm.get(form);
    if (!template) {
      const tokens = tokensOf(firstLine(message));
      template = this.tree.find(tokens) ?? (this.isFull ? this.other : this.add(collapsed(tokens)));
      if (this.byForm.size < MAX_FORMS) this.byForm.set(form, template);
      if (this.fresh.length >= MERGE_EVERY) this.merge();
    }
    return template.id;
  }

  /** What has become of the template with this id. */
  latest(id: number): Template {
    let template = this.all[id] as Template;
    while (template.mergedInto) template = template.mergedInto;
    return template;
  }

  merge(): void {
    while (this.fresh.length > 0) {
      const layouts = new Set(this.fresh.map(layoutOf));
      this.fresh = [];
      for (const template of this.current) {
        template.mergedInto = this.tree.find(template.tokens, template);
        if (template.mergedInto) this.current.delete(template);
      }
      for (const layout of layouts) {
        const alike = this.alike.get(layout)?.filter(({ mergedInto }) => !mergedInto) ?? [];
        this.alike.set(layout, alike);
        for (const tokens of generalise(alike.map(({ tokens }) => tokens))) {
          const text = tokens.join('');
          if (this.tree.find(tokens)?.text !== text && !alike.some((known) => known.text === text))
            this.add(tokens);
        }
      }
    }
  }

  private get isFull(): boolean {
    return this.current.size + this.exceptions.size >= MAX_PATTERNS;
  }

  private ofException(text: string): Template {
    const known = this.exceptions.get(text);
    if (known || this.isFull) return known ?? this.other;
    const template = { id: this.size, text: copied(text), tokens: [] };
    this.all.push(template);
    this.exceptions.set(template.text, template);
    return template;
  }

  private add(tokens: string[]): Template {
    const template = { id: this.size, text: tokens.join(''), tokens: tokens.map(copied) };
    const alike = this.alike.get(layoutOf(template)) ?? [];
    this.alike.set(layoutOf(template), alike);
    alike.push(template);
    this.all.push(template);
    this.current.add(template);
    this.fresh.push(template);
    this.tree.add(template);
    return template;
  }
}

/** Values in a row become one. */
function collapsed(tokens: string[]): string[] {
  const kept: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as string;
    if (token !== WILDCARD || kept.at(-1) !== WILDCARD) kept.push(token);
    const next = token === WILDCARD ? pastJoiners(tokens, at + 1) : at;
    if (token === WILDCARD && (tokens[next] === WILDCARD || tokens[next] === REST)) at = next - 1;
  }
  return kept;
}

function layoutOf({ tokens }: Template): string {
  return tokens.map((token) => (isWord(token) ? WILDCARD : token)).join('');
}
