import type { DotShape, Tone } from '../src/chart.ts'

export const FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif'
export const FONT_PX = 12
export const INK = '#1b2430'

/** Colours of Okabe and Ito, which people with any common colour blindness tell apart. */
const SERIES = [
  { colour: '#0072b2', dash: undefined },
  { colour: '#d55e00', dash: '7 3' },
  { colour: '#009e73', dash: '2 2.5' },
  { colour: '#cc79a7', dash: '9 3 2 3' },
  { colour: '#e69f00', dash: '14 4' },
  { colour: '#56b4e9', dash: '7 2.5 2 2.5 2 2.5' },
]

const NAMED = {
  ink: { colour: INK, dash: undefined },
  reference: { colour: '#6b7280', dash: '4 4' },
  limit: { colour: '#c3c9d1', dash: undefined },
}

export function strokeOf(tone: Tone): { colour: string; dash: string | undefined } {
  return typeof tone === 'number' ? SERIES[tone % SERIES.length] : NAMED[tone]
}

/** The shapes as d3 names them. */
export const SYMBOLS = {
  circle: 'circle',
  ring: 'circle',
  triangle: 'triangle',
  diamond: 'diamond2',
  cross: 'cross',
} as const satisfies Record<DotShape, string>

export function svgElement(
  name: string,
  attributes: Record<string, string | number | undefined>,
  text = '',
): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name)
  for (const [key, value] of Object.entries(attributes)) if (value !== undefined) element.setAttribute(key, `${value}`)
  element.textContent = text
  return element
}

const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D

export function textWidthPx(text: string, font = `${FONT_PX}px`): number {
  ruler.font = `${font} ${FONT}`
  return ruler.measureText(text).width
}

/** Cuts in the middle, because long names tend to differ at their ends. */
export function fitted(text: string, widthPx: number, font?: string): string {
  const signs = [...text]
  let shown = text
  for (let kept = signs.length >> 1; kept > 1 && textWidthPx(shown, font) > widthPx; kept--) {
    shown = `${signs.slice(0, kept - 1).join('')}…${signs.slice(1 - kept).join('')}`
  }
  return shown
}
