import { wrap } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import type { Axis, Chart, Dots, Mark, Picture } from '../chart.ts'
import { fixed, rounded } from '../format.ts'
import { azimuthAxis, ELEVATIONS, PICTURE_RANGE_DB, type PictureLevels } from './picture-levels.ts'

const MOST_POINTS = 1500
const MOST_DOTS = 1000
const COLOUR: Chart['colour'] = { label: 'Power re peak (dB)', domain: [-PICTURE_RANGE_DB, 0] }
const DELAY = 'Delay (ns)'
const ELEVATION: Axis = { label: 'Elevation (°)', domain: [-90.5, 90.5], ticks: [-90, -60, -30, 0, 30, 60, 90] }

/** A path as the table numbers it. */
export interface NumberedPath {
  number: number
  path: Path
  /** Of its four powers, against the location's strongest path. */
  relativeDb: number
}

type Drawing = Pick<Chart, 'title' | 'x' | 'y' | 'marks' | 'colour'>
type Place = (path: Path) => number | null

function pathDots(paths: NumberedPath[], xOf: Place, yOf: Place): Dots[] {
  const placed = paths
    .filter(({ path }) => xOf(path) !== null && yOf(path) !== null)
    .sort((a, b) => b.relativeDb - a.relativeDb)
    .slice(0, MOST_DOTS)
  const classes = [
    {
      label: 'Path in the top 10 dB',
      shape: 'ring' as const,
      radiusPx: 5.5,
      own: placed.filter(({ relativeDb }) => relativeDb >= -10),
    },
    {
      label: 'Weaker',
      shape: 'circle' as const,
      radiusPx: 3,
      own: placed.filter(({ relativeDb }) => relativeDb < -10),
    },
  ]
  return classes
    .filter(({ own }) => own.length > 0)
    .map(({ own, ...look }) => ({
      kind: 'dots',
      tone: 'ink',
      ...look,
      x: own.map(({ path }) => rounded(xOf(path) as number, 4)),
      y: own.map(({ path }) => rounded(yOf(path) as number, 4)),
      tips: own.map(({ number, relativeDb }) => `Path ${number}: ${fixed(relativeDb, 1)} dB`),
    }))
}

/** `count` taps from `firstTap` on, circularly. A long profile is thinned to its maxima, so that no peak is lost. */
function delayProfile(title: string, pictures: PictureLevels, firstTap: number, count: number): Drawing {
  const { totalProfileDb, tapNs, noiseDb, noiseThresholdDb, rangeThresholdDb, clusterTaps } = pictures
  const taps = totalProfileDb.length
  const peakDb = totalProfileDb.reduce((highest, db) => Math.max(highest, db), -Infinity)
  const lowestDb = Math.min(...[noiseDb, rangeThresholdDb, peakDb - 10].filter(Number.isFinite))
  const floorDb = 5 * Math.floor(Math.max(lowestDb - 5, peakDb - 100) / 5)
  const stride = Math.ceil(count / MOST_POINTS)
  const profileDb = Array.from({ length: Math.ceil(count / stride) }, () => floorDb - 1)
  for (let step = 0; step < count; step++) {
    const at = Math.floor(step / stride)
    profileDb[at] = Math.max(profileDb[at], rounded(totalProfileDb[wrap(firstTap + step, taps)], 2))
  }
  const levels = [
    { label: 'Noise level', at: noiseDb, tone: 'reference' },
    { label: 'Noise threshold', at: noiseThresholdDb, tone: 3 },
    { label: 'Range threshold', at: rangeThresholdDb, tone: 2 },
  ] as const
  const rules = levels
    .filter(({ at }) => Number.isFinite(at))
    .map(({ label, at, tone }): Mark => ({ kind: 'rule', axis: 'y', at, tone, label: `${label} ${fixed(at, 1)} dB` }))
  const clusters: Dots = {
    kind: 'dots',
    label: `Clusters (${clusterTaps.length})`,
    tone: 1,
    shape: 'circle',
    radiusPx: 3.5,
    x: clusterTaps.map((tap) => rounded((firstTap + wrap(tap - firstTap, taps)) * tapNs, 4)),
    y: clusterTaps.map((tap) => rounded(totalProfileDb[tap], 2)),
    tips: clusterTaps.map((tap) => `${fixed(tap * tapNs, 1)} ns: ${fixed(totalProfileDb[tap], 1)} dB`),
  }
  const x = { first: (firstTap + (stride - 1) / 2) * tapNs, step: stride * tapNs }
  return {
    title,
    x: { label: DELAY, domain: [(firstTap - 0.5) * tapNs, (firstTap + count - 0.5) * tapNs] },
    y: { label: 'Power (dB)', domain: [floorDb, 5 * Math.ceil((Math.max(peakDb, noiseThresholdDb) + 2) / 5)] },
    marks: [{ kind: 'line', label: 'Total profile', tone: 0, thin: true, x, y: profileDb }, clusters, ...rules],
  }
}

function picture(columns: number, rows: number, levelAt: (column: number, row: number) => number): Picture {
  let levels = ''
  for (let at = 0; at < columns * rows; at++)
    levels += String.fromCharCode(levelAt(at % columns, Math.floor(at / columns)))
  return { kind: 'picture', columns, levels: btoa(levels) }
}

function azimuthTicks([low, high]: [number, number]): number[] | undefined {
  if (high - low < 150) return undefined
  const first = Math.ceil(low / 45)
  return Array.from({ length: Math.floor(high / 45) - first + 1 }, (_, at) => 45 * (first + at))
}

/** What the location's pictures show; for a path list, or one azimuth, as much as there is. */
export function locationCharts(pictures: PictureLevels | null, paths: NumberedPath[]): Drawing[] {
  if (!pictures) {
    // A list may give every path the same azimuth, which says nothing.
    const directed = new Set(paths.map(({ path }) => path.azimuthDeg)).size > 1 ? paths : []
    const byDelay = pathDots(
      directed,
      ({ delayNs }) => delayNs,
      ({ azimuthDeg }) => azimuthDeg,
    )
    const byAngle = pathDots(
      paths,
      ({ azimuthDeg }) => azimuthDeg,
      ({ elevationDeg }) => elevationDeg,
    )
    const powersDb = new Map(
      paths.map(({ path, relativeDb }) => [path, Number.isFinite(relativeDb) ? relativeDb : null]),
    )
    const byPower = pathDots(
      paths,
      ({ delayNs }) => delayNs,
      (path) => powersDb.get(path) ?? null,
    )
    return [
      {
        title: 'Power and delay',
        x: { label: DELAY },
        y: { label: 'Power relative to the strongest path (dB)' },
        marks: byPower,
      },
      { title: 'Azimuth and delay', x: { label: DELAY }, y: { label: 'Azimuth (°)' }, marks: byDelay },
      { title: 'Azimuth and elevation', x: { label: 'Azimuth (°)' }, y: ELEVATION, marks: byAngle },
    ].filter(({ marks }) => marks.length > 0)
  }
  const { azimuthsDeg, steered, tapNs, tapsPerBin, azimuthDelay, azimuthElevation } = pictures
  const taps = pictures.totalProfileDb.length
  const bins = azimuthDelay.length / azimuthsDeg.length
  const count = bins * tapsPerBin
  // A stretch that wraps round reads best as starting before delay 0.
  const firstTap = pictures.firstTap + count / 2 > taps ? pictures.firstTap - taps : pictures.firstTap
  const whole = delayProfile('Delay profile, all taps', pictures, 0, taps)
  const near = delayProfile('Delay profile at the clusters', pictures, firstTap, count)
  const drawings = count < taps ? [near, whole] : [whole]

  const single = azimuthsDeg.length === 1
  const [onlyDeg] = azimuthsDeg
  const { domain, sweepOfCell } = single
    ? { domain: [onlyDeg - 1, onlyDeg + 1] as [number, number], sweepOfCell: [0] }
    : azimuthAxis(azimuthsDeg)
  const azimuth: Axis = {
    label: steered ? 'Azimuth (°)' : 'Azimuth of the rotator (°)',
    domain,
    period: 360,
    ticks: single ? [onlyDeg] : azimuthTicks(domain),
  }
  const from = (start: number, value: number | null, period: number) =>
    value === null ? null : start + wrap(value - start, period)
  const azimuthOf: Place = ({ azimuthDeg }) => from(domain[0], azimuthDeg ?? onlyDeg, 360)
  const delayOf: Place = ({ delayNs }) => from((firstTap - 0.5) * tapNs, delayNs, taps * tapNs)
  if (!single) {
    const image = picture(bins, sweepOfCell.length, (bin, cell) => azimuthDelay[sweepOfCell[cell] * bins + bin])
    const marks = [image, ...pathDots(paths, delayOf, azimuthOf)]
    drawings.push({ title: 'Azimuth and delay', x: near.x, y: azimuth, colour: COLOUR, marks })
  }
  if (azimuthElevation.some((level) => level > 0)) {
    const image = picture(
      sweepOfCell.length,
      ELEVATIONS,
      (cell, row) => azimuthElevation[sweepOfCell[cell] * ELEVATIONS + row],
    )
    const marks = [image, ...pathDots(paths, azimuthOf, ({ elevationDeg }) => elevationDeg)]
    drawings.push({ title: 'Azimuth and elevation', x: azimuth, y: ELEVATION, colour: COLOUR, marks })
  }
  return drawings
}
