const closers: (() => unknown)[] = [];
let openBeforeTest = 0;

/** Runs after the current test; or, when called from `beforeAll`, after the file's last. Latest first. */
export function onCleanup(close: () => unknown) {
  closers.push(close);
}

async function unwindTo(height: number) {
  while (closers.length > height) await closers.pop()!();
}

beforeEach(() => {
  openBeforeTest = closers.length;
});
afterEach(() => unwindTo(openBeforeTest));
afterAll(() => unwindTo(0));
