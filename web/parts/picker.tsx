import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { linkTo } from '../page.js';
import { Empty } from './notices.js';

export interface PickerProps<T> {
  page: string;
  items: readonly T[];
  open: string | undefined;
  describe: (item: T) => { id: string; title: string; note: string; badge?: ComponentChildren };
  /** What to say when there are no items at all. */
  none: string;
  children: (item: T) => ComponentChildren;
}

const MAX_SHOWN = 200;

/** A searchable list beside the open item. On a phone it is one or the other. */
export function Picker<T>({ page, items, open, describe, none, children }: PickerProps<T>): JSX.Element {
  const [query, setQuery] = useState('');
  if (items.length === 0) return <Empty>{none}</Empty>;

  const words = query.toLowerCase().split(/\s+/);
  const rows = items.map((item) => ({ item, ...describe(item) }));
  const found = rows.filter(({ title, note }) =>
    words.every((word) => `${title} ${note}`.toLowerCase().includes(word)),
  );
  const chosen = rows.find(({ id }) => id === open);
  return (
    <div class={`picker ${chosen ? 'has-open' : ''}`}>
      <div class="stack choices">
        <input
          type="search"
          aria-label={`Search ${page}`}
          placeholder={`Search ${items.length} ${page}`}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
        <ul>
          {found.slice(0, MAX_SHOWN).map(({ id, title, note, badge }) => (
            <li key={id}>
              <a href={linkTo(page, id)} aria-current={id === open}>
                <span class="row">
                  <b>{title}</b> {badge}
                </span>
                <small>{note}</small>
              </a>
            </li>
          ))}
        </ul>
        {found.length === 0 && <Empty>Nothing matches.</Empty>}
        {found.length > MAX_SHOWN && <small>Search to see the other {found.length - MAX_SHOWN}.</small>}
      </div>
      <section class="stack" key={open}>
        <a class="back" href={linkTo(page)}>
          ← All {page}
        </a>
        {chosen ? children(chosen.item) : <Empty>Pick one from the list.</Empty>}
      </section>
    </div>
  );
}
