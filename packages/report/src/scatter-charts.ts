// Figs. 5 and 9.
import { pathCountOf } from '@polarstream/results'
import type { AreaResult, LocationResult, ModelFigures, Path } from '@polarstream/schemas'
import {
  modelCurve,
  modelFigures,
  PUBLISHED_FITS,
  pathXprBoundDb,
  pathXprDb,
  relativePowerDb,
  VIEWS,
} from '@polarstream/statistics'
import { caption, figures } from './blocks.ts'
import type { Chart, Dots, Line } from './chart.ts'
import { onCommonAxes } from './common-axes.ts'
import { xpdLimits } from './distribution-charts.ts'
import { fixed, rounded } from './format.ts'
import type { Content } from './html.ts'
import { labelsOf, type Part, type Subject, TX_SIDES, type TxSide, whyEmpty } from './subject.ts'

/** More would hide each other, and only make the file larger. */
const MOST_DOTS = 1500
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2

type Drawing = Pick<Chart, 'x' | 'y' | 'marks'>

const dots = (look: Omit<Dots, 'kind' | 'x' | 'y'>): Dots => ({ kind: 'dots', ...look, x: [], y: [] })

function add(to: Dots, x: number | null, y: number | null): void {
  if (x === null || y === null || !Number.isFinite(x + y)) return
  to.x.push(rounded(x, 2))
  to.y.push(rounded(y, 2))
}

/** All of `total` indices, or one from each of `MOST_DOTS` equal stretches: a fixed stride could fall in step with the data. */
function sampled(total: number): number[] {
  const kept = Math.min(total, MOST_DOTS)
  const startOf = (stretch: number) => Math.floor((stretch * total) / kept)
  return Array.from(
    { length: kept },
    (_, at) => startOf(at) + Math.floor(((at * GOLDEN_RATIO) % 1) * (startOf(at + 1) - startOf(at))),
  )
}

/** A chart for each Tx polarization and area, drawn from the locations that count. */
function bySide(
  subject: Subject,
  file: string,
  draw: (side: TxSide, area: AreaResult, results: LocationResult[]) => Drawing,
): Content {
  const { areas, locations, settings } = subject
  const resultsOf = new Map(areas.map(({ area }) => [area, [] as LocationResult[]]))
  for (const { result, counted } of locations) if (counted) resultsOf.get(result.take.area)?.push(result)
  const charts = TX_SIDES.flatMap((side) =>
    areas
      .filter((area) => side.xprOf(area)?.pathDb)
      .map(
        (area): Chart => ({
          file: `${file} tx ${side.txPol} ${area.area}`,
          title: `Tx ${side.txPol}, ${area.area}`,
          labels: labelsOf([area], settings),
          ...draw(side, area, resultsOf.get(area.area) ?? []),
        }),
      ),
  )
  const empty = whyEmpty(areas, VIEWS.slice(0, 2), (area, view) => TX_SIDES[VIEWS.indexOf(view)].xprOf(area)?.pathDb)
  const aligned = onCommonAxes(charts, { x: 5, y: 5 })
  return [figures(aligned, areas.length > 2 ? 3 : 2), empty]
}

export function powerAgainstXpr(subject: Subject): Part {
  const drawn = bySide(subject, 'fig 5 power xpr', ({ txPol }, area, results) => {
    const total = results.reduce((sum, result) => sum + pathCountOf(result), 0)
    const label = total > MOST_DOTS ? `Path (${MOST_DOTS} of ${total})` : 'Path'
    const measured = dots({ label, tone: 0, shape: 'circle', radiusPx: total > 30 ? 1.7 : 2.6 })
    const bounded = dots({ label: 'XPR is at least this', tone: 1, shape: 'triangle', radiusPx: 2.2 })
    let [own, first] = [-1, 0]
    let paths: Path[] = []
    for (const index of sampled(total)) {
      if (index >= first + paths.length) {
        first += paths.length
        for (own++; index >= first + pathCountOf(results[own]); own++) first += pathCountOf(results[own])
        paths = results[own].paths
      }
      const path = paths[index - first]
      const boundDb = pathXprBoundDb(path, txPol)
      const powerDb = relativePowerDb(path, txPol, results[own].figures.totalPower)
      add(boundDb === null ? measured : bounded, boundDb ?? pathXprDb(path, txPol), powerDb)
    }
    const marks = [measured, ...(bounded.x.length > 0 ? [bounded] : []), ...xpdLimits([area])]
    return { x: { label: 'Path XPR (dB)' }, y: { label: 'Power relative to the total (dB)' }, marks }
  })
  const text =
    "Each dot is one path. Paths with an infinite XPR are not drawn. Near the antennas' XPD, leakage hides the channel's own XPR. " +
    'The paper finds that stronger paths have a higher XPR.'
  return {
    id: 'fig-5',
    name: 'Path power and XPR',
    title: 'Power and XPR of the paths',
    paper: 'Fig. 5',
    body: [caption(text), drawn],
  }
}

function curve(points: ModelFigures[], key: 'xprDb' | 'exactXprDb', label: string, tone: Line['tone']): Line {
  return {
    kind: 'line',
    label,
    tone,
    x: points.map(({ spreadDeg }) => rounded(spreadDeg, 2)),
    y: points.map((point) => rounded(point[key], 2)),
  }
}

export function spreadAgainstXpr(subject: Subject): Part {
  const kind = subject.settings.polarizedAngle
  const withoutFloor = modelCurve(0, kind)
  const drawn = bySide(subject, 'fig 9 spread xpr', ({ txPol, view }, area, results) => {
    const locations = dots({ label: 'Location', tone: 0, shape: 'ring', radiusPx: results.length > 200 ? 1.8 : 3 })
    for (const { figures } of sampled(results.length).map((index) => results[index])) {
      add(locations, figures.spreadDeg[view.key], figures[`xprTx${txPol}Db`])
    }
    // This curve rises without end, and would squeeze the locations.
    const topDb = Math.max(15, ...locations.y)
    const floorless = curve(
      withoutFloor.filter(({ xprDb }) => xprDb < topDb),
      'xprDb',
      'Eq. 11, γ = 0',
      2,
    )
    const own = area.views[view.key]
    const fitted = dots({ label: 'The fit', tone: 'ink', shape: 'circle', radiusPx: 4.5 })
    add(fitted, own?.model?.spreadDeg ?? null, own?.model?.xprDb ?? null)
    const published = dots({ label: 'Published fit', tone: 'reference', shape: 'diamond', radiusPx: 5 })
    const { spreadDeg, xprDb } = modelFigures(PUBLISHED_FITS[view.key])
    add(published, spreadDeg, xprDb)
    // The fitted decay under a floor that rises from none to nearly all of the power.
    const floors = [0, ...Array.from({ length: 20 }, (_, at) => 10 ** (at / 3 - 5.3))]
    const points = own && own.fit.a > 0 ? floors.map((c) => modelFigures({ a: 1, bDeg: own.fit.bDeg, c }, kind)) : []
    const curves =
      own && points.length > 0
        ? [
            curve(points, 'xprDb', `Eq. 11, b = ${fixed(own.fit.bDeg, 2)}°`, 'ink'),
            curve(points, 'exactXprDb', 'The same, exact', 1),
          ]
        : []
    return {
      x: { label: 'Polarization spread (°)' },
      y: { label: 'Narrowband XPR (dB)' },
      marks: [locations, ...curves, floorless, fitted, published],
    }
  })
  const text =
    "The curves show the model (Eq. 10, and Eq. 11 with its sign corrected) for the area's fitted b with a rising floor γ, and for a rising b without a floor. " +
    'Eq. 11 approximates the V part of a path; the exact curve does not.'
  return {
    id: 'fig-9',
    name: 'Spread and XPR',
    title: 'Polarization spread and narrowband XPR',
    paper: 'Fig. 9',
    body: [caption(text), drawn],
  }
}
