// The search box, with completion of fields and values.
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { LEVELS } from '../../../decode/entry.ts';
import { writeName, writeValue } from '../../../filter/write.ts';
import { type Session, useSession } from '../../state/session.ts';
import { compact } from '../../text/format.ts';
import { type Typing, typingAt } from '../../text/query.ts';
import { IconButton } from '../controls.tsx';
import { Icon } from '../icons.tsx';

interface Suggestion {
  /** What takes the place of the typed prefix. */
  text: string;
  count?: number;
}

const TYPING_PAUSE_MS = 150;
const MAX_SUGGESTIONS = 10;
const MAX_VALUE_LENGTH = 200;
const BUILT_INS = ['level', 'source', 'message', 'stream'];

export function SearchBox(): VNode {
  const session = useSession();
  const { query, queryError, searching } = session;
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  /** Stands for what is typed until it is settled, which Back undoes in one step. */
  const edit = useRef({});
  const [typing, setTyping] = useState<Typing | undefined>(undefined);
  const [offer, setOffer] = useState<{ typing?: Typing; items: Suggestion[] }>({ items: [] });
  const [active, setActive] = useState(-1);
  const items = typing && offer.typing === typing ? offer.items : [];

  useEffect(() => {
    if (!typing) return;
    // After the search, which matters more and shares the database.
    const delay = typing.name && typing.prefix ? TYPING_PAUSE_MS * 2 : 0;
    const asking = setTimeout(async () => setOffer({ typing, items: await suggest(session, typing) }), delay);
    return () => clearTimeout(asking);
  }, [typing]);

  function change(text: string, cursor: number | undefined, delay: number): void {
    const now = cursor === undefined ? undefined : typingAt(text, cursor);
    // Between a field and its value the list stays as it is, rather than flash empty.
    const midTerm = !!now?.name && !now.prefix;
    const editing = edit.current;
    if (cursor === undefined && delay === 0) edit.current = {};
    query.value = text;
    searching.value = !midTerm;
    setActive(-1);
    setTyping(now);
    clearTimeout(timer.current);
    if (!midTerm) timer.current = setTimeout(() => session.search(query.value, editing), delay);
  }

  function accept({ text }: Suggestion): void {
    const box = input.current;
    if (!box || !typing) return;
    box.setRangeText(typing.name ? `${text} ` : text, typing.from, box.selectionStart ?? 0, 'end');
    change(box.value, typing.name ? undefined : (box.selectionStart ?? 0), 0);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const chosen = items[key === 'Tab' && !event.shiftKey ? Math.max(0, active) : active];
    if (chosen && (key === 'Enter' || key === 'Tab')) accept(chosen);
    else if (key === 'Enter') change(query.value, undefined, 0);
    else if (key === 'ArrowDown' && items.length === 0)
      setTyping(typingAt(query.value, input.current?.selectionStart ?? 0));
    else if (key === 'ArrowDown') setActive((active + 1) % items.length);
    else if (key === 'ArrowUp') setActive((active <= 0 ? items.length : active) - 1);
    else if (key === 'Escape' && items.length > 0) setTyping(undefined);
    else if (key === 'Escape') document.getElementById('entries')?.focus();
    else return;
    event.preventDefault();
  }

  return (
    <div class="search" data-searching={searching.value}>
      <Icon name="search" />
      <span class="unseen" role="status">
        {session.announcement.value}
      </span>
      <input
        ref={input}
        id="search"
        type="search"
        aria-label="Search"
        aria-autocomplete="list"
        aria-controls={items.length > 0 ? 'suggestions' : undefined}
        aria-activedescendant={items[active] && `suggestion-${active}`}
        aria-invalid={queryError.value !== ''}
        aria-describedby={queryError.value ? 'query-error' : undefined}
        placeholder='Search: word, "a phrase", /regex/, level>=warn, ms>100'
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={query.value}
        onInput={({ currentTarget: box }) =>
          change(box.value, box.value ? (box.selectionStart ?? 0) : undefined, TYPING_PAUSE_MS)
        }
        onKeyDown={onKeyDown}
        onBlur={() => {
          edit.current = {};
          setTyping(undefined);
        }}
      />
      {query.value ? (
        <IconButton icon="close" label="Remove the filter" onClick={() => change('', undefined, 0)} />
      ) : (
        <kbd class="wide-only">/</kbd>
      )}
      {items.length > 0 && (
        <div class="popup" id="suggestions" role="listbox" aria-label="Completions">
          {items.map((item, index) => (
            <div
              key={item.text}
              id={`suggestion-${index}`}
              role="option"
              tabIndex={-1}
              aria-selected={index === active}
              onMouseDown={(event) => {
                event.preventDefault();
                accept(item);
              }}
            >
              <span class="clip">{item.text}</span>
              {item.count !== undefined && <span class="count">{compact(item.count)}</span>}
            </div>
          ))}
        </div>
      )}
      {queryError.value && items.length === 0 && (
        <p class="popup" id="query-error" role="alert">
          {queryError.value}
        </p>
      )}
    </div>
  );
}

async function suggest(session: Session, { name, prefix }: Typing): Promise<Suggestion[]> {
  const typed = prefix.toLowerCase();
  if (name === 'level')
    return LEVELS.filter((level) => level.startsWith(typed) && level !== typed).map((text) => ({ text }));
  if (name === undefined) {
    return [
      ...BUILT_INS.map((one) => ({ name: one, count: undefined })),
      ...(session.summary.value?.allFields ?? []),
    ]
      .filter(
        (field) =>
          (typed !== '' && `.${field.name.toLowerCase()}`.includes(`.${typed}`)) ||
          session.query.value === '',
      )
      .slice(0, MAX_SUGGESTIONS)
      .map((field) => ({ text: `${writeName(field.name)}:`, count: field.count }));
  }
  // Without values the box still works, and the search itself reports a database that has failed.
  const values = await session.engine.call('topValues', name, prefix).catch(() => []);
  return values
    .filter(({ value }) => value !== prefix && value.length <= MAX_VALUE_LENGTH)
    .map(({ value, count }) => ({ text: writeValue(value), count }));
}
