import { type Html, html } from '@polarstream/report'
import type { View } from './view.ts'

export interface Choice {
  value: string
  text: string
}

/** With a `name` it sets that key of the view; without, its values are links. */
export function select(label: string, choices: Choice[], chosen: string | undefined, name?: keyof View): Html {
  const options = choices.map(
    ({ value, text }) => html`<option value="${value}"${value === chosen && ' selected'}>${text}</option>`,
  )
  return html`<label>${label} <select${name && html` name="${name}"`} autocomplete="off">${options}</select></label>`
}
