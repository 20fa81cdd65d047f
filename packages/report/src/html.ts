/** Markup that is safe to send. Only the `html` tag and `trusted` make it, so users' text is always escaped. */
class Markup {
  constructor(readonly text: string) {}
}

export type Html = Markup
export type Content = Html | string | number | null | undefined | false | readonly Content[]

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

function render(content: Content): string {
  if (content instanceof Markup) return content.text
  if (Array.isArray(content)) return content.map(render).join('')
  if (content === null || content === undefined || content === false) return ''
  return String(content).replace(/[&<>"']/g, (sign) => ENTITIES[sign])
}

/** A template whose values are escaped, in text and in quoted attributes alike. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  let text = parts[0]
  for (let at = 0; at < values.length; at++) text += render(values[at]) + parts[at + 1]
  return new Markup(text)
}

/** For our own bundled script and styles, never for data. */
export const trusted = (text: string): Html => new Markup(text)
