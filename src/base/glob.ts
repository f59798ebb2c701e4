/** Matches with `*` for any run of characters. No regular expression: callers write the pattern. */
export function compileGlob(pattern: string): (text: string) => boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) return (text) => text === pattern;
  const parts = middle.filter((part) => part !== '');
  return (text) => {
    if (!text.startsWith(head)) return false;
    let from = head.length;
    for (const part of parts) {
      const at = text.indexOf(part, from);
      if (at === -1) return false;
      from = at + part.length;
    }
    return text.length - tail.length >= from && text.endsWith(tail);
  };
}
