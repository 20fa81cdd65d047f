import * as Plot from '@observablehq/plot'
import type { Chart, Dots, Line, Mark, Picture, Rule } from '../src/chart.ts'
import { INK, SYMBOLS, strokeOf } from './style.ts'

export function lineStyle({ tone, ...mark }: Line | Rule) {
  const { colour, dash } = strokeOf(tone)
  const thin = 'thin' in mark && mark.thin
  return {
    stroke: colour,
    strokeDasharray: thin ? undefined : dash,
    strokeWidth: thin ? 1 : mark.kind === 'rule' ? 1.3 : 1.8,
  }
}

export function dotStyle({ tone, shape, radiusPx, values }: Dots) {
  const { colour } = strokeOf(tone)
  const symbol = SYMBOLS[shape]
  if (values) return { symbol, fill: '#cbd2da', stroke: INK, strokeWidth: shape === 'circle' ? 0.6 : 1.4 }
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

function dots(mark: Dots, overPicture: boolean): Plot.Markish {
  const { x, y, radiusPx, values, tips, links } = mark
  const placed = { x, y, r: radiusPx, clip: overPicture }
  const drawn = { ...placed, ...dotStyle(mark) }
  const linked = links && { href: links.ids.map((id) => links.base + encodeURIComponent(id)), title: tips }
  return [
    // A white rim shows on every colour of the picture.
    overPicture && Plot.dot(x, { ...drawn, fill: 'none', stroke: 'white', strokeWidth: 3.2 }),
    // A finger needs more room than a dot takes.
    linked &&
      x.length <= 500 &&
      Plot.dot(x, { ...placed, ...linked, r: 18, fill: 'white', fillOpacity: 0, className: 'screen-only' }),
    Plot.dot(x, { ...drawn, ...linked, ...(values && { fill: values }) }),
    tips && !links && Plot.tip(x, Plot.pointer({ x, y, title: tips, maxRadius: 24, className: 'screen-only' })),
  ].map((one) => one || null)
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

export function plotMark(mark: Mark, chart: Chart): Plot.Markish {
  if (mark.kind === 'line') return line(mark)
  if (mark.kind === 'picture') return picture(mark, chart)
  if (mark.kind === 'dots') return dots(mark, chart.marks[0].kind === 'picture')
  return (mark.axis === 'x' ? Plot.ruleX : Plot.ruleY)([mark.at], { clip: true, ...lineStyle(mark) })
}
