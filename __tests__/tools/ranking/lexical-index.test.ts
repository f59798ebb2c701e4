import { LexicalIndex } from '../../../src/tools/ranking/lexical-index.js';

const TOOLS = {
  parseHTTPHeader: '',
  list_open_invoices: '',
  GitHubStars: '',
  tianqi: '查询城市的天气预报',
  honyaku: 'テキストを翻訳します',
  nalssi: '날씨를 알려줍니다',
  menu: 'Le café du jour',
  odd: 'constructor __proto__',
};

async function matches(text: string) {
  const texts = Object.entries(TOOLS).map(([label, description]) => ({ label, description, context: '' }));
  const scores = (await LexicalIndex.of(texts)).scores([{ text, weight: 1 }]);
  return Object.keys(TOOLS).filter((_, place) => scores[place] > 0);
}

test.each([
  ['a part of a name in camel case', 'an http request', 'parseHTTPHeader'],
  ['another form of a word between underscores', 'invoicing', 'list_open_invoices'],
  ['a whole name in lower case', 'githubstars', 'GitHubStars'],
  ['Chinese', '明天北京天气怎么样', 'tianqi'],
  ['Japanese', 'これを翻訳して', 'honyaku'],
  ['Korean with another particle', '오늘 날씨는', 'nalssi'],
  ['a word without its accent', 'CAFE', 'menu'],
  ["a word that is one of Object's keys", 'constructor', 'odd'],
  ['the end of a long message', `${'lorem ipsum '.repeat(100_000)} invoices?`, 'list_open_invoices'],
])('%s finds its tool', async (_, text, tool) => {
  expect(await matches(text)).toEqual([tool]);
});

test('stop words and punctuation match nothing', async () => {
  expect(await matches('what is the ... ?')).toEqual([]);
});
