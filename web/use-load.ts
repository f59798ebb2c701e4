import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../src/base/errors.js';

export interface Loaded<T> {
  value?: T;
  error?: string;
  reload: () => void;
}

/** Loads again when `key` changes, and every `everyMs` while the page can be seen. */
export function useLoad<T>(load: () => Promise<T>, key: unknown, everyMs?: number): Loaded<T> {
  const [state, setState] = useState<{ key?: unknown; value?: T; error?: string }>({});
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((last) => last + 1);

  useEffect(() => {
    let isWanted = true;
    let timer: number | undefined;
    const poll = (): void => {
      timer = setTimeout(() => (document.hidden ? poll() : reload()), everyMs);
    };
    void load()
      .then(
        (value) => ({ key, value }),
        (error: unknown) => ({ key, error: messageOf(error) }),
      )
      .then((next) => {
        if (!isWanted) return;
        setState(next);
        if (everyMs) poll();
      });
    return (): void => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [key, round]);

  return state.key === key ? { ...state, reload } : { reload };
}
