import { RAD_PER_DEG, wrapSigned } from '@polarstream/core'
import {
  type Chart,
  caption,
  type Dots,
  figures,
  figureText,
  fixed,
  type Html,
  html,
  labelsOf,
  rounded,
  section,
  type Verdict,
  verdictFor,
} from '@polarstream/report'
import { FIGURES, type Figure, figureTitle, figureValue, type StandingLocation } from '@polarstream/results'
import type { AnalysisState } from './analysis-state.ts'
import { select } from './controls.ts'
import { linkTo, type View } from './view.ts'

const METRES_PER_DEG = 111_195
const MOST_PLANS = 9

/** A linear power spans too many decades for a colour scale. */
const COLOUR_FIGURES = FIGURES.filter(({ unit }) => unit !== 'linear')

const countedAs =
  (...words: Verdict['word'][]) =>
  (location: StandingLocation) =>
    location.counted && words.includes(verdictFor(location).word)

const KINDS: (Pick<Dots, 'label' | 'shape'> & { holds(location: StandingLocation): boolean })[] = [
  { label: 'Good', shape: 'circle', holds: countedAs('Good') },
  { label: 'Use with care', shape: 'diamond', holds: countedAs('Use with care') },
  { label: 'To check', shape: 'triangle', holds: countedAs('Check', 'Partial') },
  { label: 'Left out', shape: 'cross', holds: ({ counted }) => !counted },
]

type Places = Pick<Chart, 'x' | 'y' | 'square'> & { points: [number, number][] }

function extent(values: number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)]
}

/** On the tangent plane at the first location, which is accurate enough across a city. */
function onGround(locations: StandingLocation[]): Places {
  const takes = locations.map(({ result }) => result.take as { latDeg: number; lonDeg: number })
  const [{ latDeg, lonDeg }] = takes
  const points = takes.map((take): [number, number] => [
    rounded(wrapSigned(take.lonDeg - lonDeg, 360) * Math.cos(latDeg * RAD_PER_DEG) * METRES_PER_DEG, 2),
    rounded((take.latDeg - latDeg) * METRES_PER_DEG, 2),
  ])
  const [east, north] = [0, 1].map((axis): [number, number] => {
    const [low, high] = extent(points.map((point) => point[axis]))
    const marginM = 0.08 * (high - low) + 10
    return [low - marginM, high + marginM]
  })
  const origin = `${fixed(Math.abs(latDeg), 4)}°${latDeg < 0 ? 'S' : 'N'}`
  const meridian = `${fixed(Math.abs(lonDeg), 4)}°${lonDeg < 0 ? 'W' : 'E'}`
  return {
    points,
    square: true,
    x: { label: `East of ${meridian} (m)`, domain: east },
    y: { label: `North of ${origin} (m)`, domain: north },
  }
}

/** In reading order, for locations that have no position. */
function inRows(locations: StandingLocation[]): Places {
  const columns = 8 * Math.ceil(Math.sqrt(locations.length) / 8)
  const rows = Math.max(5, Math.ceil(locations.length / columns))
  const points = locations.map((_, at): [number, number] => [at % columns, -Math.floor(at / columns)])
  return {
    points,
    x: { label: '', hidden: true, domain: [-0.7, columns - 0.3] },
    y: { label: '', hidden: true, domain: [0.3 - rows, 0.7] },
  }
}

function dotsOf(locations: StandingLocation[], { points, square }: Places, figure: Figure, view: View): Dots[] {
  // Labels are drawn only where they will not overlap.
  const written = locations.length <= (square ? 12 : 56)
  const radiusPx = Math.max(2.5, Math.min(8, 70 / Math.sqrt(locations.length)))
  return KINDS.flatMap(({ holds, ...look }): Dots[] => {
    const own = locations.flatMap((location, at) =>
      holds(location) ? { result: location.result, point: points[at] } : [],
    )
    if (own.length === 0) return []
    const values = own.map(({ result }) => figureValue(figure, result))
    const ids = own.map(({ result }) => result.take.location)
    return [
      {
        kind: 'dots',
        tone: 'ink',
        ...look,
        radiusPx,
        x: own.map(({ point }) => point[0]),
        y: own.map(({ point }) => point[1]),
        // JSON has no infinity; the scale ends far before these.
        values: values.map((value) => value && rounded(Math.max(-1e9, Math.min(1e9, value)), 2)),
        tips: ids.map((id, at) => `${id}: ${figureText(figure, values[at])}`),
        links: { base: `${linkTo(view)}&location=`, ids, written },
      },
    ]
  })
}

/** A plan of each area, as areas can lie far apart, on one colour scale. */
export function plans(state: AnalysisState, view: View, locations: StandingLocation[]): Html {
  const measured = COLOUR_FIGURES.filter((one) => locations.some(({ result }) => figureValue(one, result) !== null))
  const colouring =
    COLOUR_FIGURES.find(({ column }) => column === view.colour) ??
    measured.find(({ listed, unit }) => listed && unit !== '') ??
    COLOUR_FIGURES[0]
  const choices = COLOUR_FIGURES.filter((figure) => figure === colouring || measured.includes(figure)).map(
    (figure) => ({ value: figure.column, text: figureTitle(figure) }),
  )
  const values = locations
    .map(({ result }) => figureValue(colouring, result))
    .filter((value): value is number => Number.isFinite(value))
  const [low, high] = values.length > 0 ? extent(values) : [0, 0]
  // Round ends, so that the colours seldom shift as locations arrive.
  const step = colouring.unit === 'share' ? 0.25 : 5
  const colour: Chart['colour'] = {
    label: figureTitle(colouring),
    domain: [step * Math.floor(low / step), step * Math.floor(high / step + 1)],
  }

  const areas = [...new Set(locations.map(({ result }) => result.take.area))]
  const groups =
    areas.length > MOST_PLANS
      ? [{ name: 'All areas', own: locations }]
      : areas.map((name) => ({ name, own: locations.filter(({ result }) => result.take.area === name) }))
  const charts = groups.flatMap(({ name, own }) =>
    [true, false].flatMap((placed): Chart[] => {
      const shown = own.filter(({ result: { take } }) => (take.latDeg !== null && take.lonDeg !== null) === placed)
      if (shown.length === 0) return []
      const places = placed ? onGround(shown) : inRows(shown)
      const { points, ...axes } = places
      const labels = labelsOf(
        shown.map(({ result }) => result.take),
        state.settings,
      )
      return [
        {
          file: `plan ${name}`,
          title: name,
          labels: placed ? labels : ['No positions: in order of id', ...labels],
          ...axes,
          colour,
          marks: dotsOf(shown, places, colouring, view),
        },
      ]
    }),
  )
  const controls = html`<div class="controls">${select('Colour by', choices, colouring.column, 'colour')}${caption('A dot opens its location. White means no value.')}</div>`
  return section('plan', 'Plan', controls, figures(charts, charts.length > 2 ? 3 : charts.length === 1 ? 1 : 2))
}
