// Reads the report's and the monitor's markup without a browser.
import type { Chart } from '@polarstream/report'

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" }
const unescaped = (text: string) => text.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name])

export function textIn(markup: string): string {
  const bare = markup.replace(/<(script|style)\b.*?<\/\1>/gs, '').replace(/<[^>]*>/g, ' ')
  return unescaped(bare.replace(/\s+/g, ' ').trim())
}

/** The cells of each row of a table's body; none if there is no such table. */
export function rowsIn(markup: string, tableId: string): string[][] {
  const body = new RegExp(`<table id="${tableId}">.*?<tbody>(.*?)</tbody>`, 's').exec(markup)?.[1] ?? ''
  return [...body.matchAll(/<tr.*?<\/tr>/gs)].map(([row]) =>
    [...row.matchAll(/<td.*?<\/td>/gs)].map(([cell]) => textIn(cell)),
  )
}

export function chartsIn(markup: string): Chart[] {
  return [...markup.matchAll(/<figure data-chart="(\{[^"]*)"/g)].map(([, json]) => JSON.parse(unescaped(json)))
}

/** A figure as the pages print it. */
export const printed = (value: number | string, decimals = 2) =>
  Number(value)
    .toFixed(decimals)
    .replace(/^-(?=.*[1-9])/, '−')
    .replace('-', '')

export const AWKWARD_NAMES = [
  '青山 3, "north"\\',
  '<script>',
  '=1+1',
  '</script><img src=x>&amp;',
  '__proto__',
  '../a?b=c#d %20+',
]
