import { execFileSync } from 'node:child_process';
import { chromium, type BrowserContextOptions } from 'playwright-core';
import { onCleanup } from './cleanup.js';

/** The Chromium on the PATH. Each page reports its errors, dialogs, and requests that leave the gateway. */
export async function startBrowser() {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
    .toString()
    .trim();
  const browser = await chromium.launch({ executablePath });
  onCleanup(() => browser.close());

  return async (url: string, options: BrowserContextOptions = {}) => {
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, ...options });
    const faults: string[] = [];
    onCleanup(() => page.close());
    page.setDefaultTimeout(20_000);
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on(
      'console',
      (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    page.on(
      'request',
      (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()),
    );
    await page.goto(url);
    return {
      page,
      faults,
      see: (text: string | RegExp) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    };
  };
}
