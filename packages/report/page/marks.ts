import * as Plot from '@observablehq/plot'
import type { Chart, Dots, Line, Mark, Picture, Rule } from '../src/chart.ts'
import { fitted, INK, SYMBOLS, strokeOf } from './style.ts'

/** The number of locations in one row of a map without positions. */
const IDS_ACROSS = 8

export function lineStyle({ tone, ...mark }: Line | Rule) {
  const { colour, dash } = strokeOf(tone)
  const thin = 'thin' in mark && mark.thin
  return {
    stroke: colour,
    strokeDasharray: thin ? undefined : dash,
    strokeWidth: thin ? 1 : tone === 'limit' ? 4 : 1.7,
  }
}

export function dotStyle({ tone, shape, radiusPx, values }: Dots) {
  const { colour } = strokeOf(tone)
  const symbol = SYMBOLS[shape]
  if (values)
    return { symbol, fill: '#cbd2da', stroke: INK, strokeWidth: radiusPx * (shape === 'circle' ? 0.08 : 0.18) }
  if (shape === 'ring' || shape === 'triangle')
    return { symbol, fill: 'none', stroke: colour, strokeWidth: radiusPx < 3 ? 0.7 : 1.4 }
  return {
    symbol,
    fill: colour,
    stroke: radiusPx < 3 ? 'none' : 'white',
    strokeWidth: 0.8,
    fillOpacity: radiusPx < 3 ? 0.55 : 1,
  }
}

function line(mark: Line): Plot.Markish {
  const { x, y, stepped } = mark
  const xs = Array.isArray(x) ? x : y.map((_, at) => x.first + at * x.step)
  return Plot.line(y, {
    x: xs,
    y,
    curve: stepped ? 'step-after' : 'linear',
    strokeLinecap: 'butt',
    clip: true,
    ...lineStyle(mark),
  })
}

function linksOf({ links, tips }: Dots) {
  return links && { href: links.ids.map((id) => links.base + encodeURIComponent(id)), title: tips }
}

/** A finger needs more room than a dot takes. */
function touchAreas(mark: Mark): Plot.Markish {
  if (mark.kind !== 'dots' || !mark.links || mark.x.length > 500) return null
  const { x, y } = mark
  return Plot.dot(x, { x, y, r: 18, fill: 'white', fillOpacity: 0, className: 'screen-only', ...linksOf(mark) })
}

/** All dots share one tooltip, so that only the nearest dot shows its text. */
function tips(marks: Mark[]): Plot.Markish {
  const told = marks.flatMap((mark) =>
    mark.kind === 'dots' && mark.tips && !mark.links
      ? mark.tips.map((tip, at) => ({ tip, x: mark.x[at], y: mark.y[at] }))
      : [],
  )
  return told.length > 0
    ? Plot.tip(told, Plot.pointer({ x: 'x', y: 'y', title: 'tip', maxRadius: 24, className: 'screen-only' }))
    : null
}

function dots(mark: Dots, overPicture: boolean, idPx: number): Plot.Markish {
  const { x, y, radiusPx, values, links } = mark
  const drawn = { x, y, r: radiusPx, clip: overPicture, ...dotStyle(mark) }
  return [
    // A white rim shows on every colour of the picture.
    overPicture && mark.shape === 'ring' ? Plot.dot(x, { ...drawn, stroke: 'white', strokeWidth: 3.2 }) : null,
    Plot.dot(x, { ...drawn, ...linksOf(mark), ...(values && { fill: values }) }),
    links?.written
      ? Plot.text(x, {
          x,
          y,
          text: links.ids.map((id) => fitted(id, idPx, '10px')),
          dy: radiusPx + 9,
          fontSize: 10,
          pointerEvents: 'none',
        })
      : null,
  ]
}

function picture({ columns, levels }: Picture, { x, y, colour }: Chart): Plot.Markish {
  if (!x.domain || !y.domain || !colour) return null
  const [low, high] = colour.domain
  const cells = Float32Array.from(atob(levels), (byte) => {
    const level = byte.charCodeAt(0)
    return level === 0 ? Number.NaN : low + ((high - low) * (level - 1)) / 254
  })
  const [[x1, x2], [y1, y2]] = [x.domain, y.domain]
  return Plot.raster(cells, {
    width: columns,
    height: cells.length / columns,
    x1,
    x2,
    y1,
    y2,
    imageRendering: 'pixelated',
  })
}

function plotMark(mark: Mark, chart: Chart, widthPx: number): Plot.Markish {
  if (mark.kind === 'line') return line(mark)
  if (mark.kind === 'picture') return picture(mark, chart)
  if (mark.kind === 'dots')
    return dots(mark, chart.marks[0].kind === 'picture', widthPx / (chart.square ? 4 : IDS_ACROSS) - 4)
  return (mark.axis === 'x' ? Plot.ruleX : Plot.ruleY)([mark.at], { clip: true, ...lineStyle(mark) })
}

/** From the back to the front. */
export function plotMarks(chart: Chart, widthPx: number): Plot.Markish[] {
  const rulesFirst = [...chart.marks].sort((a, b) => Number(b.kind === 'rule') - Number(a.kind === 'rule'))
  const drawn = rulesFirst.map((mark) => plotMark(mark, chart, widthPx))
  return [...chart.marks.map(touchAreas), ...drawn, Plot.frame({ strokeOpacity: 0.7 }), tips(chart.marks)]
}
