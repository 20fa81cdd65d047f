// Figs. 3, 4 and 7, and the other cumulative distributions.
import type { AreaResult, Distribution } from '@polarstream/schemas'
import { cumulativePoints, PUBLISHED_AREAS, PUBLISHED_MEDIAN_XPR_DB, VIEWS } from '@polarstream/statistics'
import { caption, figures } from './blocks.ts'
import type { Axis, Chart, Line, Mark } from './chart.ts'
import { onCommonAxes } from './common-axes.ts'
import { rounded } from './format.ts'
import { areaName, labelsOf, type Part, type Subject, TX_SIDES, whyEmpty } from './subject.ts'

/** As many as there are dash patterns. */
const AREAS_PER_CHART = 6
const PROBABILITY: Axis = { label: 'Cumulative probability', domain: [0, 1], ticks: [0, 0.25, 0.5, 0.75, 1] }

/** A staircase with a step at each value. */
function staircase(sample: Distribution, label: string, tone: number): Line {
  const points = cumulativePoints(sample)
  const halfStep = sample.count / (sample.count + sample.infinite) / points.length / 2
  const x = [points[0], ...points].map(({ value }) => rounded(value, 3))
  const y = [points[0].probability - halfStep, ...points.map(({ probability }) => probability + halfStep)]
  // Quantiles of a large sample are points of a smooth curve.
  const stepped = sample.count === points.length
  return { kind: 'line', label, tone, stepped, x, y: y.map((probability) => rounded(probability, 4)) }
}

export function xpdLimits(areas: AreaResult[]): Mark[] {
  const limitsDb = new Set(areas.flatMap(({ xpdDb }) => xpdDb ?? []))
  return [...limitsDb].map((at) => ({
    kind: 'rule',
    axis: 'x',
    at,
    tone: 'limit',
    label: `Antennas' XPD, ${rounded(at, 1)} dB`,
  }))
}

interface Overlay {
  file: string
  title: string
  axisLabel: string

  sampleOf(area: AreaResult): Distribution | null | undefined
  references?(areas: AreaResult[]): Mark[]
}

/** One curve an area, in as few charts as keep them apart. */
function overlaid({ areas, settings }: Subject, { file, title, axisLabel, sampleOf, references }: Overlay): Chart[] {
  const charts: Chart[] = []
  for (let first = 0; first < areas.length; first += AREAS_PER_CHART) {
    const own = areas.slice(first, first + AREAS_PER_CHART)
    const curves = own.flatMap((area, tone) => {
      const sample = sampleOf(area)
      return sample ? staircase(sample, areaName(area, areas), tone) : []
    })
    if (curves.length === 0) continue
    const marks = [...curves, ...(references?.(own) ?? [])]
    const labels = labelsOf(own, settings)
    const x = { label: axisLabel }
    charts.push({
      file: first > 0 ? `${file} ${first / AREAS_PER_CHART + 1}` : file,
      title,
      labels,
      x,
      y: PROBABILITY,
      marks,
    })
  }
  return charts
}

const publishedMedian = (at: number): Mark => ({
  kind: 'dots',
  label: `Published median, about ${at} dB`,
  tone: 'reference',
  shape: 'diamond',
  radiusPx: 5,
  x: [at],
  y: [0.5],
})

const XPR_FIGURES = {
  narrowband: {
    number: 3,
    name: 'Narrowband XPR',
    text: "Co-polar over cross-polar power, summed over a location's paths (Eq. 6). Each step of a curve is one location.",
  },
  path: {
    number: 4,
    name: 'Path XPR',
    text: 'The curves include all paths of the locations that count, whatever their power. A path whose cross-polar power is below the noise is drawn at its estimate. If some values are infinite, a curve does not reach 0 or 1.',
  },
}

export function xprDistributions(subject: Subject, kind: keyof typeof XPR_FIGURES): Part {
  const { number, name, text } = XPR_FIGURES[kind]
  const charts = TX_SIDES.flatMap(({ txPol, xprOf }) =>
    overlaid(subject, {
      file: `fig ${number} ${kind} xpr tx ${txPol}`,
      title: `${name}, Tx ${txPol}`,
      axisLabel: `${kind === 'path' ? 'Path' : 'Narrowband'} XPR (dB)`,

      sampleOf: (area) => xprOf(area)?.[`${kind}Db`],
      references: (own) => [
        ...xpdLimits(own),
        ...(txPol === 'V' ? [publishedMedian(PUBLISHED_MEDIAN_XPR_DB[kind])] : []),
      ],
    }),
  )
  const empty = whyEmpty(
    subject.areas,
    VIEWS.slice(0, 2),
    (area, view) => TX_SIDES[VIEWS.indexOf(view)].xprOf(area)?.[`${kind}Db`],
  )
  return {
    id: `fig-${number}`,
    name: `${name} distribution`,
    title: `Distribution of the ${kind} XPR`,
    paper: `Fig. ${number}`,
    body: [caption(text), figures(onCommonAxes(charts, { x: 5 }), 2), empty],
  }
}

export function spreadDistributions({ areas, settings }: Subject): Part {
  const charts = areas.flatMap(({ area, views, simulated }): Chart[] => {
    const marks = VIEWS.flatMap(({ key, label }, tone) =>
      views[key] ? staircase(views[key].spreadDeg, label, tone) : [],
    )
    if (marks.length === 0) return []
    const x: Axis = { label: 'Polarization spread (°)' }
    return [
      {
        file: `fig 7 spread ${area}`,
        title: `Polarization spread, ${area}`,
        labels: labelsOf([{ simulated }], settings),
        x,
        y: PROBABILITY,
        marks,
      },
    ]
  })
  const text =
    'The spread of each location about the fixed centre, 0° in the V views and 90° in the H views (Eq. 2). The table of the polarization spread has the published values.'
  const body = [caption(text), figures(onCommonAxes(charts, { x: 10 }), charts.length > 2 ? 3 : 2)]
  return {
    id: 'fig-7',
    name: 'Spread distribution',
    title: 'Distribution of the polarization spread',
    paper: 'Fig. 7',
    body,
  }
}

export function pathDistributions(subject: Subject): Part {
  const counts = overlaid(subject, {
    file: 'path count',
    title: 'Paths per location',
    axisLabel: 'Paths',

    sampleOf: ({ pathCount }) => pathCount,
  })
  const delays = overlaid(subject, {
    file: 'delay spread',
    title: 'RMS delay spread',
    axisLabel: 'lgDS: log10 of the delay spread in s',

    sampleOf: ({ lgDelaySpread }) => lgDelaySpread,
  })
  const medians = PUBLISHED_AREAS.map(({ area, medianPaths }) => `${medianPaths} in ${area}`).join(', ')
  const text = `Each step of a curve is one location. The published medians of the path count are ${medians}.`
  const body = [caption(text), figures([...onCommonAxes(counts, { x: 10 }), ...onCommonAxes(delays, { x: 0.25 })], 2)]
  return { id: 'paths', name: 'Paths and delay spread', title: 'Path count and delay spread', body }
}
