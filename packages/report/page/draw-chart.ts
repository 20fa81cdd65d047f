import * as Plot from '@observablehq/plot'
import type { Axis, Chart } from '../src/chart.ts'
import { colourScale, drawLegend } from './legend.ts'
import { plotMarks } from './marks.ts'
import { FONT, FONT_PX, fitted, INK, svgElement, textWidthPx } from './style.ts'

const TITLE_FONT = 'bold 13px'
const MARGIN = { left: 60, right: 18, bottom: 42 }

function scaleOf({ label, domain, ticks, period, log, hidden }: Axis, tickSpacing: number): Plot.ScaleOptions {
  if (hidden) return { axis: null, domain }
  const wrapped = (value: number) => (period && value >= period ? value % period : value)
  const tickFormat = (value: number) => `${Number(wrapped(value).toPrecision(10))}`.replace('-', '−')
  const type = log ? 'log' : 'linear'
  return {
    type,
    label,
    domain,
    nice: !domain,
    ticks,
    tickSpacing,
    tickFormat,
    tickSize: 4,
    grid: true,
    labelAnchor: 'center',
    labelArrow: 'none',
  }
}

/** Widens one domain until a unit is as long on both axes. */
function squared(chart: Chart, widthPx: number, heightPx: number): Chart {
  const { x, y } = chart
  if (!chart.square || !x.domain || !y.domain) return chart
  const unitsPerPx = Math.max((x.domain[1] - x.domain[0]) / widthPx, (y.domain[1] - y.domain[0]) / heightPx)
  const about = ([low, high]: [number, number], px: number): [number, number] => [
    (low + high - unitsPerPx * px) / 2,
    (low + high + unitsPerPx * px) / 2,
  ]
  return { ...chart, x: { ...x, domain: about(x.domain, widthPx) }, y: { ...y, domain: about(y.domain, heightPx) } }
}

/** One SVG with its title, labels and legend, styled by attributes alone. `clearPx` stays free at the top right. */
export function drawChart(chart: Chart, widthPx: number, clearPx = 0): SVGSVGElement {
  const marginLeft = chart.y.hidden ? MARGIN.right : MARGIN.left
  const marginTop = chart.labels.length > 0 ? 44 : 30
  const frameWidthPx = widthPx - marginLeft - MARGIN.right
  const frameHeightPx = Math.round(
    chart.square ? Math.min(420, 0.85 * frameWidthPx) : Math.min(300, 0.72 * frameWidthPx),
  )
  const legendLeft = widthPx < 420 ? 8 : marginLeft
  const legend = drawLegend(chart, widthPx - legendLeft - 4)
  const height = marginTop + frameHeightPx + (chart.x.hidden ? 8 : MARGIN.bottom)
  const { x, y } = squared(chart, frameWidthPx, frameHeightPx)

  const svg = Plot.plot({
    width: widthPx,
    height,
    marginTop,
    marginLeft,
    marginRight: MARGIN.right,
    marginBottom: height - marginTop - frameHeightPx,
    x: { ...scaleOf(x, 65), labelOffset: 37 },
    y: { ...scaleOf(y, 45), labelOffset: 57 },
    color: chart.colour && colourScale(chart.colour),
    ariaLabel: [chart.title, ...chart.labels].join('. '),
    marks: plotMarks(chart, frameWidthPx),
  }) as SVGSVGElement

  const heading = { x: 8, 'text-anchor': 'start' }
  const roomPx = widthPx - 12 - clearPx
  legend.group.setAttribute('transform', `translate(${legendLeft},${height + 2})`)
  svg.append(
    svgElement(
      'text',
      { ...heading, y: 17, 'font-size': 13, 'font-weight': 'bold' },
      fitted(chart.title, roomPx, TITLE_FONT),
    ),
    legend.group,
  )
  if (chart.labels.length > 0) {
    // Long labels get a smaller font and are never cut, because one may say that the data is simulated.
    const labels = chart.labels.join(' · ')
    svg.append(
      svgElement(
        'text',
        {
          ...heading,
          y: 33,
          'font-size': Math.min(11, (11 * (widthPx - 12)) / textWidthPx(labels, 'italic 11px')),
          'font-style': 'italic',
          fill: '#8a4b00',
        },
        labels,
      ),
    )
  }
  const heightPx = height + legend.heightPx
  svg.querySelector('style')?.remove()
  svg.prepend(svgElement('rect', { width: widthPx, height: heightPx, fill: 'white' }))
  const attributes = {
    role: 'img',
    height: heightPx,
    viewBox: `0 0 ${widthPx} ${heightPx}`,
    color: INK,
    'font-family': FONT,
    'font-size': FONT_PX,
  }
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, `${value}`)
  return svg
}
