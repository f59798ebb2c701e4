import request from 'supertest';
import { startGateway } from '../../support/gateway.js';

test('/docs loads Swagger UI from the gateway alone', async () => {
  const { url } = await startGateway();
  const page = await request(url)
    .get('/docs')
    .expect(200)
    .expect('content-security-policy', /default-src 'self'/);
  const assets = [...page.text.matchAll(/(?:src|href)="(?!data:)(.*?)"/g)].map((match) => match[1]);

  expect(assets).toHaveLength(3);
  for (const asset of assets)
    await request(url)
      .get(`/${asset}`)
      .expect(200)
      .expect('content-type', /javascript|css/);
});

test('/docs/ leads to /docs, and no other file is served', async () => {
  const { url } = await startGateway();
  await request(url).get('/docs/').expect(302).expect('location', '../docs');
  await request(url).get('/docs/package.json').expect(404);
  await request(url).get('/docs/..%2F..%2Fpackage.json').expect(404);
});
