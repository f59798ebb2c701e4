import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import { h, type ComponentChildren, type JSX } from 'preact';

/** Markdown as elements, never as HTML: tags in the text stay text, and images are links, so nothing is fetched. */
export function Markdown({ text }: { text: string }): JSX.Element {
  return <div class="markdown">{render(Lexer.lex(text, { gfm: true, breaks: true }))}</div>;
}

function render(tokens: readonly Token[] = []): ComponentChildren {
  return (tokens as MarkedToken[]).map((token): ComponentChildren => {
    switch (token.type) {
      case 'paragraph':
        return <p>{render(token.tokens)}</p>;
      case 'heading':
        return h(`h${Math.min(6, token.depth + 2)}`, null, render(token.tokens));
      case 'strong':
      case 'em':
      case 'del':
      case 'blockquote':
        return h(token.type, null, render(token.tokens));
      case 'br':
      case 'hr':
        return h(token.type, null);
      case 'code':
        return <pre tabIndex={0}>{token.text}</pre>;
      case 'codespan':
        return <code>{token.text}</code>;
      case 'list':
        return h(
          token.ordered ? 'ol' : 'ul',
          { start: token.start || undefined },
          token.items.map((item) => <li>{render(item.tokens)}</li>),
        );
      case 'table':
        return table(token);
      case 'link':
      case 'image':
        if (!/^(https?:\/\/|mailto:)/i.test(token.href)) return token.raw;
        return (
          <a href={token.href} target="_blank" rel="noreferrer">
            {token.type === 'link' ? render(token.tokens) : `Image: ${token.text}`}
          </a>
        );
      case 'text':
        return token.tokens ? render(token.tokens) : token.text;
      case 'escape':
        return token.text;
      case 'space':
      case 'def':
        return null;
      default:
        return token.raw;
    }
  });
}

function table({ header, rows }: Tokens.Table): JSX.Element {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {header.map((cell) => (
              <th>{render(cell.tokens)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((cell) => (
                <td>{render(cell.tokens)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
