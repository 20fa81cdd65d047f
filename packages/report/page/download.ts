import type { Chart } from '../src/chart.ts'
import { drawChart } from './draw-chart.ts'

/** Scaled to a journal's column of 88 mm, its lettering is 7 pt high. */
const WIDTH_PX = 430

/** Draws the chart anew, so that the file does not depend on the size of the window. */
export function downloadSvg(chart: Chart): void {
  const svg = drawChart(chart, WIDTH_PX)
  for (const aid of svg.querySelectorAll('.screen-only')) aid.remove()
  for (const link of svg.querySelectorAll('a')) link.replaceWith(...link.childNodes)
  // Some drawing programs find a picture only under this prefix.
  svg.setAttributeNS('http://www.w3.org/2000/xmlns/', 'xmlns:xlink', 'http://www.w3.org/1999/xlink')
  // A name may hold control characters, which XML forbids.
  const text = new XMLSerializer().serializeToString(svg).replace(/\p{Cc}/gu, ' ')
  const link = document.createElement('a')
  link.href = URL.createObjectURL(
    new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', text], { type: 'image/svg+xml' }),
  )
  link.download = `${chart.file
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 80)}.svg`
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}
