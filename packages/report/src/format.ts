import type { Interval } from '@polarstream/schemas'
import { type Content, html } from './html.ts'

/** With a true minus sign; a dash where the figure is undefined. */
export function fixed(value: number | null | undefined, decimals: number): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '–'
  const digits = Number.isFinite(value) ? Math.abs(value).toFixed(decimals) : '∞'
  return value < 0 && /[1-9∞]/.test(digits) ? `−${digits}` : digits
}

export function significant(value: number | null | undefined): string {
  return value ? fixed(value, Math.max(0, Math.min(8, 2 - Math.floor(Math.log10(Math.abs(value)))))) : fixed(value, 0)
}

export function percent(share: number | null | undefined): string {
  return share === null || share === undefined ? '–' : `${fixed(100 * share, share > 0 && share < 0.01 ? 2 : 0)}%`
}

export function withInterval(
  value: number | null | undefined,
  interval: Interval | null | undefined,
  decimals: number,
): Content {
  const ends =
    interval &&
    html` <span class="interval">[${fixed(interval.low, decimals)}, ${fixed(interval.high, decimals)}]</span>`
  return html`${fixed(value, decimals)}${ends}`
}

/** Keeps the JSON of a chart short. */
export function rounded(value: number, decimals: number): number {
  const scale = 10 ** decimals
  return Math.round(value * scale) / scale
}
