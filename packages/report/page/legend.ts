// Plot's own legends are HTML. These are part of the SVG, so that they go wherever the figure goes.
import * as Plot from '@observablehq/plot'
import type { Chart, Dots, Line, Rule } from '../src/chart.ts'
import { dotStyle, lineStyle } from './marks.ts'
import { fitted, svgElement, textWidthPx } from './style.ts'

const ROW_PX = 18
const SAMPLE_PX = 28
const RAMP_PX = 150
const RAMP_STEPS = 50

function sample(mark: Line | Dots | Rule): Element[] {
  const drawn =
    mark.kind === 'dots'
      ? Plot.dot([0], { frameAnchor: 'middle', r: Math.max(2.5, Math.min(4.5, mark.radiusPx)), ...dotStyle(mark) })
      : Plot.ruleY([0], { y: null, ...lineStyle(mark) })
  return [...Plot.plot({ width: SAMPLE_PX, height: ROW_PX, margin: 0, marks: [drawn] }).querySelectorAll('svg > g')]
}

const label = (x: number, text: string) => svgElement('text', { x, y: 13, 'text-anchor': 'start' }, text)

export function colourScale({ domain }: NonNullable<Chart['colour']>): Plot.ScaleOptions {
  // Viridis rises evenly in lightness, so it survives greyscale.
  return { type: 'linear', scheme: 'viridis', domain, clamp: true, unknown: '#f1f3f5' }
}

function ramp(colour: NonNullable<Chart['colour']>, roomPx: number): { parts: Element[]; widthPx: number } {
  const scale = Plot.scale({ color: colourScale(colour) })
  const [low, high] = colour.domain
  const [before, after] = [`${colour.label}:  ${low}`, `${high}`].map((text) => text.replace(/-(?=\d)/, '−'))
  const start = textWidthPx(before) + 2
  const stepPx = Math.max(40, Math.min(RAMP_PX, roomPx - start - textWidthPx(after) - 6)) / RAMP_STEPS
  const steps = Array.from({ length: RAMP_STEPS }, (_, at) => {
    const fill = scale.apply(low + ((high - low) * at) / (RAMP_STEPS - 1))
    return svgElement('rect', { x: start + at * stepPx, y: 3, width: stepPx + 0.6, height: 12, fill })
  })
  const end = start + RAMP_STEPS * stepPx + 5
  return { parts: [label(0, before), ...steps, label(end, after)], widthPx: end + textWidthPx(after) }
}

/** The entries, flowed into rows of at most `widthPx`. */
export function drawLegend({ marks, colour }: Chart, widthPx: number): { group: SVGElement; heightPx: number } {
  const entries = colour ? [ramp(colour, widthPx)] : []
  for (const mark of marks) {
    if (mark.kind === 'picture' || !mark.label) continue
    const start = mark.kind === 'dots' ? SAMPLE_PX - 4 : SAMPLE_PX + 5
    const text = fitted(mark.label, widthPx - start)
    entries.push({ parts: [...sample(mark), label(start, text)], widthPx: start + textWidthPx(text) })
  }
  const group = svgElement('g', { 'aria-label': 'legend' })
  let [x, y] = [0, 0]
  for (const entry of entries) {
    if (x > 0 && x + entry.widthPx > widthPx) [x, y] = [0, y + ROW_PX]
    group.appendChild(svgElement('g', { transform: `translate(${x},${y})` })).append(...entry.parts)
    x += entry.widthPx + 14
  }
  return { group, heightPx: entries.length > 0 ? y + ROW_PX + 4 : 0 }
}
