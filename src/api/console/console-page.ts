import { fileURLToPath } from 'node:url';
import type { IRouter } from 'express';
import { PACKAGE_ROOT } from '../../base/package-info.js';

const root = fileURLToPath(new URL('dist/web', PACKAGE_ROOT));

/** The page shows other people's text, so it may run, load and contact nothing but this gateway. */
const headers = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; media-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

/** The web console, for whoever asks `/` for HTML. It is static and needs no key; it asks for one. */
export function addConsolePage(app: IRouter): void {
  app.get('/', (req, res, next) => {
    res.vary('accept');
    if (req.headers.accept?.includes('text/html'))
      res.sendFile('index.html', { root, headers, acceptRanges: false });
    else next();
  });
  for (const file of ['main.js', 'main.css']) {
    app.get(`/console/${file}`, (_req, res) => res.sendFile(file, { root, headers, acceptRanges: false }));
  }
}
