import { jest } from '@jest/globals';
import { HOLD_MS } from '../../src/store/conversation-records.js';
import type { Store } from '../../src/store/open-store.js';
import { startStore } from './papers.js';

const DAY_MS = 24 * 3600 * 1000;
const ODD_TEXTS = ["'); drop table hand_offs; -- 🙂", 'a', 'a\0', 'a\0b', 'a\uffff0', 'A', '%'];

const gadget = (version: string, name = 'bell') => ({
  name,
  version,
  manifest: version,
  metadata: '{}',
  qasm: '',
});
const BASE = { name: 'bell', version: '1.0.0' };
const change = (id: string, created_at = 1) => ({ ...BASE, id, created_at, promoted_to: null, record: id });

/** What a store does on any engine. `newUrl` names an empty one. */
export function describeStore(newUrl: () => string | Promise<string>) {
  let url: string;
  let store: Store;
  beforeEach(async () => void (store = await startStore((url = await newUrl()))));
  afterEach(() => void jest.restoreAllMocks());

  const letPass = (ms: number) => {
    const then = Date.now() + Math.round(ms);
    jest.spyOn(Date, 'now').mockReturnValue(then);
  };
  /** Opening deletes what has expired. Back in the present, only what was deleted is missing. */
  async function sweepAndReturn() {
    await startStore(url);
    jest.restoreAllMocks();
  }

  test('a hand-off is found only by its caller, however often it is read and among however many ids', async () => {
    const { handOffs } = store;
    await handOffs.save({ id: 'a', caller: 'me', record: 'r' });
    const many = [...Array.from({ length: 40_000 }, (_, at) => `id${at}`), 'a'];

    expect((await handOffs.find('you', ['a'])).size).toBe(0);
    expect([...(await handOffs.find('me', ['a']))]).toEqual([['a', 'r']]);
    expect([...(await handOffs.find('me', many))]).toEqual([['a', 'r']]);
  });

  test('a hand-off lasts seven days from its last use, and is then deleted', async () => {
    const { handOffs } = store;
    const alive = async () => [...(await handOffs.find('me', ['idle', 'used'])).keys()].sort();
    for (const id of ['idle', 'used']) await handOffs.save({ id, caller: 'me', record: 'r' });

    letPass(6.9 * DAY_MS);
    expect(await alive()).toEqual(['idle', 'used']);
    await handOffs.renew(['used']);
    letPass(0.2 * DAY_MS);
    expect(await alive()).toEqual(['used']);
    await sweepAndReturn();
    expect(await alive()).toEqual(['used']);
  });

  test('an alias points at the hand-off that it was last given', async () => {
    await store.handOffs.point('me', ['x', 'y'], 'old');
    await store.handOffs.point('me', ['y'], 'new');
    expect(Object.fromEntries(await store.handOffs.find('me', ['x', 'y']))).toEqual({ x: 'old', y: 'new' });
  });

  test("a server's tool list replaces its last one, and is there for another process", async () => {
    await store.toolLists.save('s', [{ name: 'old' }]);
    await store.toolLists.save('s', [{ name: 'new' }]);
    const { toolLists } = await startStore(url);
    expect([await toolLists.load('s'), await toolLists.load('other')]).toEqual([[{ name: 'new' }], []]);
  });

  test('names and ids with NUL, quotes or wildcards each find their own record', async () => {
    const { handOffs, toolLists, gadgets, papers, conversations } = store;
    for (const [at, id] of ODD_TEXTS.entries()) {
      const hold = { caller: 'me', id, holder: 'h' };
      await toolLists.save(id, [at]);
      await papers.save(id, `${at}`);
      await gadgets.add(gadget(`${at}`, id));
      await conversations.take(hold);
      await conversations.release(hold, `${at}`);
      await handOffs.save({ id, caller: 'me', record: `${at}` });
    }
    for (const [at, id] of ODD_TEXTS.entries()) {
      expect([
        ...(await toolLists.load(id)).map(String),
        await papers.find(id),
        ...(await gadgets.manifests(id)),
        await conversations.find({ caller: 'me', id }),
        ...(await handOffs.find('me', [id])).values(),
      ]).toEqual(Array(5).fill(`${at}`));
    }
  });

  test('text with a NUL in it comes back whole', async () => {
    const row = { ...gadget('1.0.0'), qasm: ODD_TEXTS.join() };
    await store.gadgets.add(row);
    expect(await store.gadgets.find(BASE)).toEqual(row);
  });

  test('a published version is never replaced', async () => {
    const { gadgets } = store;
    expect(await gadgets.add(gadget('1.0.0'))).toBe(true);
    expect(await gadgets.add({ ...gadget('1.0.0'), qasm: 'other' })).toBe(false);
    expect(await gadgets.find(BASE)).toEqual(gadget('1.0.0'));
  });

  test('changes are listed oldest first, and times and counts come back as numbers', async () => {
    const { gadgets } = store;
    const late = Number.MAX_SAFE_INTEGER;
    for (const version of ['1.0.0', '2.0.0']) await gadgets.add(gadget(version));
    for (const row of [change('a', late), change('b', 2 ** 31), change('c', 1)]) await gadgets.addChange(row);

    expect(await gadgets.changeIds(BASE, { limit: 2, offset: 1 })).toEqual(['b', 'a']);
    expect(await gadgets.changeIds(BASE, { limit: 2, offset: late })).toEqual([]);
    expect(await gadgets.findChange(BASE, 'a')).toEqual(change('a', late));
    expect(await gadgets.countChanges(BASE)).toEqual({ count: 3, lastAt: late });
    expect(await gadgets.counts()).toEqual({ gadgets: 1, versions: 2, changes: 3 });
  });

  test('of promotions that race for one change, one wins, and the change can no longer be deleted', async () => {
    const { gadgets } = store;
    await gadgets.addChange(change('a'));
    const outcomes = await Promise.all(
      [2, 3, 4].map((major) => gadgets.promote('a', gadget(`${major}.0.0`))),
    );

    expect(outcomes.sort()).toEqual(['change_taken', 'change_taken', 'promoted']);
    expect(await gadgets.manifests()).toEqual([(await gadgets.findChange(BASE, 'a'))!.promoted_to]);
    expect(await gadgets.deleteChange(BASE, 'a')).toBe(false);
  });

  test('of promotions that race for one version, one wins, and the other changes stay open', async () => {
    const { gadgets } = store;
    const ids = ['a', 'b', 'c'];
    for (const id of ids) await gadgets.addChange(change(id));
    const outcomes = await Promise.all(ids.map((id) => gadgets.promote(id, gadget('2.0.0'))));

    expect(outcomes.toSorted()).toEqual(['promoted', 'version_taken', 'version_taken']);
    expect(await Promise.all(ids.map((id) => gadgets.deleteChange(BASE, id)))).toEqual(
      outcomes.map((outcome) => outcome !== 'promoted'),
    );
  });

  test('a paper lasts four weeks from its last use', async () => {
    const { papers } = store;
    for (const id of ['idle', 'used']) await papers.save(id, id);
    letPass(27 * DAY_MS);
    await papers.find('used');
    letPass(2 * DAY_MS);
    await sweepAndReturn();
    expect([await papers.find('idle'), await papers.find('used')]).toEqual([undefined, 'used']);
  });

  test('a conversation has one holder at a time, and a hold that lapsed cannot write', async () => {
    const { conversations } = store;
    const key = { caller: 'me', id: 'c' };
    const holds = ['a', 'b', 'c'].map((holder) => ({ ...key, holder }));
    const taken = await Promise.all(holds.map((hold) => conversations.take(hold)));
    expect(taken.toSorted()).toEqual([false, false, true]);

    letPass(HOLD_MS + 1);
    expect(await conversations.take({ ...key, holder: 'next' })).toBe(true);
    expect(await conversations.release(holds[taken.indexOf(true)], 'stale')).toBe(false);
    expect(await conversations.release({ ...key, holder: 'next' }, 'turns')).toBe(true);
    expect(await conversations.find(key)).toBe('turns');
  });

  test("a conversation is its caller's alone, and lasts thirty days", async () => {
    const { conversations } = store;
    const key = { caller: 'me', id: 'c' };
    await conversations.take({ ...key, holder: 'h' });
    await conversations.release({ ...key, holder: 'h' }, 'turns');
    await conversations.delete({ ...key, caller: 'you' });

    letPass(29 * DAY_MS);
    expect(await conversations.find({ ...key, caller: 'you' })).toBeUndefined();
    expect(await conversations.find(key)).toBe('turns');
    letPass(2 * DAY_MS);
    await sweepAndReturn();
    expect(await conversations.find(key)).toBeUndefined();
  });
}
