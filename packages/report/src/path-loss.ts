// Path loss against distance, with each area's fits.
import type { AreaResult, PathLossFit, PathLossFits } from '@polarstream/schemas'
import { freeSpaceLossDb } from '@polarstream/statistics'
import { type Column, caption, figures, table } from './blocks.ts'
import type { Chart, Mark, Tone } from './chart.ts'
import { fixed, rounded, withInterval } from './format.ts'
import { areaName, labelsOf, type Part, type Subject } from './subject.ts'

/** More would hide each other, and only make the file larger. */
const MOST_DOTS = 1000

interface Row extends PathLossFits {
  area: AreaResult
}

function conditionOf({ lineOfSight }: PathLossFits, area: AreaResult): string {
  if (lineOfSight === null) return area.pathLoss.length > 1 ? 'Not stated' : 'All'
  return lineOfSight ? 'LOS' : 'NLOS'
}

function chartOf(area: AreaResult, { locations, settings }: Subject): Chart {
  const results = locations.flatMap(({ result, counted }) =>
    counted && result.take.area === area.area ? [result] : [],
  )
  const line = (label: string, tone: Tone, endsM: number[], lossDbAt: (distanceM: number) => number): Mark => ({
    ...{ kind: 'line', label, tone, x: endsM },
    y: endsM.map((distanceM) => rounded(lossDbAt(distanceM), 2)),
  })
  const marks = area.pathLoss.flatMap((fits, tone): Mark[] => {
    const name = conditionOf(fits, area)
    const own = results
      .filter(
        ({ take, figures }) => take.lineOfSight === fits.lineOfSight && take.distanceM && figures.pathLossDb !== null,
      )
      .filter((_, at, all) => at % Math.ceil(all.length / MOST_DOTS) === 0)
    const ofFit = (model: string, fit: PathLossFit | null, ownTone: Tone) =>
      fit
        ? [
            line(
              `${name}, ${model}`,
              ownTone,
              [fits.nearestM, fits.farthestM],
              (m) => fit.interceptDb + 10 * fit.exponent * Math.log10(m),
            ),
          ]
        : []
    return [
      {
        ...{ kind: 'dots', label: name === 'All' ? 'Location' : name, tone, radiusPx: own.length > 200 ? 1.8 : 3 },
        shape: (['ring', 'triangle', 'cross'] as const)[tone],
        x: own.map(({ take }) => rounded(take.distanceM ?? Number.NaN, 2)),
        y: own.map(({ figures }) => rounded(figures.pathLossDb ?? Number.NaN, 2)),
      },
      ...ofFit('close-in', fits.closeIn, tone),
      ...ofFit('floating intercept', fits.floatingIntercept, tone + area.pathLoss.length),
    ]
  })
  const endsM = [
    Math.min(...area.pathLoss.map(({ nearestM }) => nearestM)),
    Math.max(...area.pathLoss.map(({ farthestM }) => farthestM)),
  ]
  const { carrierHz } = area
  if (carrierHz)
    marks.push(line('Free space', 'reference', endsM, (distanceM) => freeSpaceLossDb(distanceM, carrierHz)))
  return {
    file: `path loss ${area.area}`,
    title: area.area,
    labels: labelsOf([area], settings),
    x: { label: 'Distance (m)', log: true, domain: [endsM[0] / 1.2, endsM[1] * 1.2] },
    y: { label: 'Path loss (dB)' },
    marks,
  }
}

function fitColumns(group: string, key: 'closeIn' | 'floatingIntercept', exponent: string): Column<Row>[] {
  return [
    { group, heading: exponent, cell: (row) => withInterval(row[key]?.exponent, row[key]?.exponentInterval, 2) },
    { group, heading: 'σ (dB)', cell: (row) => withInterval(row[key]?.shadowingDb, row[key]?.shadowingInterval, 1) },
  ]
}

export const hasPathLoss = ({ pathLoss }: AreaResult): boolean => pathLoss.length > 0

export function pathLossPart(listed: Subject, drawn: Subject): Part {
  const rows = listed.areas.flatMap((area) => area.pathLoss.map((fits): Row => ({ area, ...fits })))
  const columns: Column<Row>[] = [
    { heading: 'Area', text: true, cell: ({ area }) => areaName(area, listed.areas) },
    { heading: 'Condition', text: true, cell: (row) => conditionOf(row, row.area) },
    { heading: 'Locations', cell: ({ locations }) => locations },
    { heading: 'Distances (m)', cell: ({ nearestM, farthestM }) => `${fixed(nearestM, 0)} to ${fixed(farthestM, 0)}` },
    ...fitColumns('Close-in', 'closeIn', 'n'),
    {
      group: 'Floating intercept',
      heading: 'α (dB)',
      cell: ({ floatingIntercept: fit }) => withInterval(fit?.interceptDb, fit?.interceptInterval, 1),
    },
    ...fitColumns('Floating intercept', 'floatingIntercept', 'β'),
  ]
  const text =
    'Co-polar path loss for an omnidirectional antenna. The close-in model is the loss of free space at 1 m plus 10 n log10(d / 1 m), and the ' +
    'floating-intercept model is α + 10 β log10(d / 1 m). σ is the shadowing: the RMS distance of the locations from the fit. ' +
    'Brackets hold 95% intervals. Locations whose signal was too weak to analyse are missing, which lowers the exponents.'
  const charts = drawn.areas.filter(hasPathLoss).map((area) => chartOf(area, drawn))
  return {
    id: 'path-loss',
    name: 'Path loss',
    title: 'Path loss against distance',
    body: [caption(text), figures(charts, charts.length > 2 ? 3 : 2), table('path-loss-table', columns, rows)],
  }
}
