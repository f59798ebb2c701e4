import { fillTemplate, variablesOf } from '../../web/uri-templates.js';

test.each([
  ['notes://{id}/data', { id: 'a/b' }, 'notes://a%2Fb/data'],
  ['file:///{+path}', { path: 'a/b c' }, 'file:///a/b%20c'],
  ['repo://main{/folder}', { folder: 'src' }, 'repo://main/src'],
  ['find://all{?q,limit}', { q: 'a&b', limit: '5' }, 'find://all?q=a%26b&limit=5'],
  ['find://all{?q,limit}', {}, 'find://all'],
  ['odd://{open', {}, 'odd://{open'],
])('the console fills %s with %j', (template, values, uri) => {
  expect(fillTemplate(template, values)).toBe(uri);
});

test('the console asks for every variable of a template, and insists on none of its query', () => {
  expect(variablesOf('repo://{owner}{?q,limit}')).toEqual([
    { name: 'owner', required: true },
    { name: 'q', required: false },
    { name: 'limit', required: false },
  ]);
});
