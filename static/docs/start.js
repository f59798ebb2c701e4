/* global SwaggerUIBundle */
const form = document.getElementById('key-form');

/** The key is kept in memory only. */
async function show(key) {
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const response = await fetch('openapi.json', { headers });
  if (response.status === 401 || (key && response.status === 403))
    throw new Error(key ? "That key is not one of this gateway's." : 'This gateway needs its API key.');
  if (!response.ok) throw new Error((await response.json()).detail);
  form.hidden = true;
  const base = new URL('.', location.href).href.replace(/\/$/, '');
  const ui = SwaggerUIBundle({
    dom_id: '#swagger-ui',
    spec: { ...(await response.json()), servers: [{ url: base }] },
    validatorUrl: null,
    filter: true,
    onComplete: () => key && ui.preauthorizeApiKey('bearer', key),
  });
}

function askForKey(error) {
  document.getElementById('problem').textContent = error.message;
  form.hidden = false;
  document.getElementById('key').focus();
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  show(document.getElementById('key').value.trim()).catch(askForKey);
});
show().catch(askForKey);
