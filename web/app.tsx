import type { FunctionComponent, JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { ClientError, GatewayClient } from '../src/client/gateway-client.js';
import type { Session } from '../src/client/shapes.js';
import { linkTo, type PageProps } from './page.js';
import { Chat } from './pages/chat.js';
import { Connect } from './pages/connect.js';
import { Gadgets } from './pages/gadgets.js';
import { Prompts, Resources } from './pages/library.js';
import { Requests } from './pages/requests.js';
import { Servers } from './pages/servers.js';
import { Tools } from './pages/tools.js';
import { KeyForm } from './parts/key-form.js';
import { Await } from './parts/notices.js';
import { useLoad } from './use-load.js';

const PAGES: { title: string; Page: FunctionComponent<PageProps>; needs?: 'is_admin' | 'has_registry' }[] = [
  { title: 'Servers', Page: Servers },
  { title: 'Tools', Page: Tools },
  { title: 'Resources', Page: Resources },
  { title: 'Prompts', Page: Prompts },
  { title: 'Chat', Page: Chat },
  { title: 'Requests', Page: Requests, needs: 'is_admin' },
  { title: 'Gadgets', Page: Gadgets, needs: 'has_registry' },
  { title: 'Connect', Page: Connect },
];

/** The key lasts as long as the tab. */
const KEY_ITEM = 'toolspan-key';

export function App(): JSX.Element {
  const [key, setKey] = useState(sessionStorage.getItem(KEY_ITEM) ?? '');
  const client = useMemo(() => new GatewayClient(new URL('.', location.href).href, key), [key]);
  const session = useLoad(() => client.json<Session>('/console/api/session').catch(unlessRefused), client);
  const keepKey = (next: string): void => {
    sessionStorage.setItem(KEY_ITEM, next);
    setKey(next);
  };
  return (
    <Await loaded={session}>
      {(found) =>
        found ? (
          <Frame client={client} session={found} signOut={() => keepKey('')} />
        ) : (
          <KeyForm wasRefused={key !== ''} onKey={keepKey} />
        )
      }
    </Await>
  );
}

function unlessRefused(error: unknown): null {
  if (error instanceof ClientError && error.status === 401) return null;
  throw error;
}

function Frame({ client, session, signOut }: Omit<PageProps, 'item'> & { signOut: () => void }): JSX.Element {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    return (): void => removeEventListener('hashchange', follow);
  }, []);
  const [, name, item] = hash.split('/');
  const pages = PAGES.filter(({ needs }) => !needs || session[needs]);
  const open = pages.find(({ title }) => title.toLowerCase() === name) ?? pages[0];

  return (
    <>
      <header>
        <span class="brand">Toolspan</span>
        <nav aria-label="Pages">
          {pages.map((page) => (
            <a href={linkTo(page.title.toLowerCase())} aria-current={page === open ? 'page' : undefined}>
              {page.title}
            </a>
          ))}
        </nav>
        {session.has_keys && <button onClick={signOut}>Sign out ({session.caller})</button>}
      </header>
      {/* The chat stays mounted, so that a look at another page does not end it. */}
      {pages.map((page) =>
        page === open || page.Page === Chat ? (
          <main key={page.title} hidden={page !== open}>
            <h1>{page.title}</h1>
            <page.Page
              client={client}
              session={session}
              item={page === open ? decoded(item ?? '') : undefined}
            />
          </main>
        ) : null,
      )}
    </>
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
