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
    // At a root path without its final slash, the page's relative addresses would lead out of it.
    const bare = /\/([\w.~-]+)$/.exec(req.originalUrl.split('?')[0] ?? '')?.[1];
    if (!req.headers.accept?.includes('text/html')) next();
    else if (bare) res.redirect(`./${bare}/`);
    else res.sendFile('index.html', { root, headers, acceptRanges: false });
  });
  for (const file of ['main.js', 'main.css']) {
    app.get(`/console/${file}`, (_req, res) => res.sendFile(file, { root, headers, acceptRanges: false }));
  }
}
