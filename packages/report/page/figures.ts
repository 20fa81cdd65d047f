import type { Chart } from '../src/chart.ts'
import { downloadSvg } from './download.ts'
import { drawChart } from './draw-chart.ts'

const BUTTON_PX = 50
const SLICE_MS = 40

/** On paper a figure is scaled to its place, from a width that leaves its lettering at about 7 pt. */
const printWidthPx = (figure: HTMLElement) => (figure.closest('.per-row-3') ? 300 : 430)

function fill(figure: HTMLElement, widthPx: number): void {
  const chart: Chart = JSON.parse(figure.dataset.chart ?? '')
  const button = figure.querySelector('button') ?? figure.appendChild(document.createElement('button'))
  Object.assign(button, { type: 'button', textContent: 'SVG', title: `Download "${chart.title}" as SVG` })
  button.onclick = () => downloadSvg(chart)
  const svg = drawChart(chart, widthPx, BUTTON_PX)
  const earlier = button.previousSibling
  if (earlier) earlier.replaceWith(svg)
  else button.before(svg)
}

/** Draws the page's figures and keeps them at its width. Returns a call that draws those whose data has changed since. */
export function keepFiguresDrawn(): () => void {
  const drawn = new WeakMap<HTMLElement, { chart?: string; widthPx: number }>()
  let rest: ReturnType<typeof setTimeout> | undefined

  let printing = false

  function draw(sliceMs = SLICE_MS): void {
    clearTimeout(rest)
    const started = performance.now()
    // Measured before any is drawn, so that the browser lays the page out once.
    const all = [...document.querySelectorAll<HTMLElement>('figure[data-chart]')]
      .filter((figure) => !figure.closest('[hidden]'))
      .map((figure) => ({
        figure,
        widthPx: printing ? printWidthPx(figure) : Math.max(260, figure.clientWidth),
      }))
    for (const { figure, widthPx } of all) {
      const last = drawn.get(figure)
      if (last?.widthPx === widthPx && last.chart === figure.dataset.chart) continue
      if (!printing && performance.now() - started > sliceMs) {
        rest = setTimeout(draw)
        return
      }
      drawn.set(figure, { chart: figure.dataset.chart, widthPx })
      try {
        fill(figure, widthPx)
      } catch (error) {
        // A figure that fails must not stop the others, and must not keep showing its earlier data.
        figure.textContent = 'This figure could not be drawn.'
        reportError(error)
      }
    }
  }

  addEventListener('resize', () => draw())
  for (const name of ['beforeprint', 'afterprint']) {
    addEventListener(name, () => {
      printing = name === 'beforeprint'
      draw()
    })
  }
  // All at once the first time, so that a link to a section lands on it.
  draw(2000)
  return () => draw()
}
