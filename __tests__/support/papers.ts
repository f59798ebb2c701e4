import { papersSchema } from '../../src/config/papers-schema.js';
import { Papers, type PapersOptions } from '../../src/registry/papers/papers.js';
import { openStore } from '../../src/store/open-store.js';
import { onCleanup } from './cleanup.js';
import { silentLog } from './log.js';

export async function startStore(url = ':memory:') {
  const store = await openStore(url, silentLog());
  onCleanup(() => store.close());
  return store;
}

/** The paper tools on their own. Calls wait for their job unless the config sets `wait`. */
export async function startPapers(config = {}, options: Partial<PapersOptions> = {}) {
  const papers = new Papers({
    config: papersSchema.parse({ wait: 25, poll_wait: 25, ...config }),
    records: options.records ?? (await startStore()).papers,
    listGadgets: async () => [],
    log: silentLog(),
    ...options,
  });
  onCleanup(() => papers.close());
  const tool = (name: string) => async (args) =>
    papers.tools.find(({ definition }) => definition.name === name)!.run(args, new AbortController().signal);
  return { papers, extract: tool('extract_paper'), analyze: tool('analyze_paper_for_gadgets') };
}

/** What `rejects.toMatchObject` needs to recognise a refusal. */
export const refusal = (code: string, words = '') => ({ code, message: expect.stringContaining(words) });
