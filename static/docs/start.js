/* global SwaggerUIBundle */
const form = document.getElementById('key-form');

/** The key is kept in memory only. */
async function show(key) {
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const response = await fetch('openapi.json', { headers });
  form.hidden = response.ok;
  if (!response.ok) {
    document.getElementById('problem').textContent = (await response.json()).detail;
    return;
  }
  const base = new URL('.', location.href).href.replace(/\/$/, '');
  const ui = SwaggerUIBundle({
    dom_id: '#swagger-ui',
    spec: { ...(await response.json()), servers: [{ url: base }] },
    validatorUrl: null,
    filter: true,
    onComplete: () => key && ui.preauthorizeApiKey('bearer', key),
  });
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  show(document.getElementById('key').value.trim());
});
show();
