import type { Interval } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import { naturallySorted } from '../natural-order.ts'
import { valueAt } from './read-results.ts'

export interface Reading {
  value: number | null
  interval: Interval | null
}

export interface AreaComparison {
  /** The area's name in each folder; null where it has none. */
  a: string | null
  b: string | null
  /** `key` says where the figure is in areas.json. */
  figures: { key: string; a: Reading; b: Reading; difference: number | null }[]
}

type Figure = [label: string, digits: number, key: string, intervalKey?: string]

const FIGURES: Figure[] = [
  ['locations', 0, 'locations'],
  ['median paths', 1, 'pathCount.median'],
  ...VIEWS.map(
    ({ name }): Figure => [
      `${name} mean spread°`,
      1,
      `views.${name}.spreadMeanDeg`,
      `views.${name}.spreadMeanInterval`,
    ],
  ),
  ...VIEWS.map(({ name }): Figure => [`${name} b°`, 2, `views.${name}.fit.bDeg`, `views.${name}.fit.bInterval`]),
  ...VIEWS.map(({ name }): Figure => [`${name} c`, 3, `views.${name}.fit.c`, `views.${name}.fit.cInterval`]),
  ...['tx_v', 'tx_h'].flatMap((name): Figure[] => [
    [`${name} mean narrowband XPR dB`, 1, `xpr.${name}.narrowbandDb.mean`, `xpr.${name}.narrowbandDb.meanInterval`],
    [`${name} median path XPR dB`, 1, `xpr.${name}.pathDb.median`],
    [`${name} mean path XPR dB`, 1, `xpr.${name}.censored.meanDb`, `xpr.${name}.censored.meanInterval`],
    [`${name} σ of path XPR dB`, 1, `xpr.${name}.censored.sigmaDb`, `xpr.${name}.censored.sigmaInterval`],
    [`${name} bounded share`, 3, `xpr.${name}.boundedShare`],
  ]),
  ['mean lg delay spread (s)', 2, 'lgDelaySpread.mean', 'lgDelaySpread.meanInterval'],
  ['mean lg azimuth spread (°)', 2, 'lgAzimuthSpread.mean', 'lgAzimuthSpread.meanInterval'],
  ['mean lg elevation spread (°)', 2, 'lgElevationSpread.mean', 'lgElevationSpread.meanInterval'],
]

export function figureFormat(key: string): { label: string; digits: number } {
  const [label, digits] = FIGURES.find((figure) => figure[2] === key) as Figure
  return { label, digits }
}

function readingOf(area: unknown, [, , key, intervalKey]: Figure): Reading {
  const numberAt = (path: string) => {
    const value = valueAt(area, ...path.split('.'))
    return typeof value === 'number' || value === 'Infinity' || value === '-Infinity' ? Number(value) : null
  }
  const [low, high] = ['low', 'high'].map((end) => (intervalKey ? numberAt(`${intervalKey}.${end}`) : null))
  return { value: numberAt(key), interval: low === null || high === null ? null : { low, high } }
}

/** Pairs areas by name; two lone areas are paired whatever their names, as a measured and a ray-traced one may be. */
export function compareAreas(ofA: object, ofB: object): AreaComparison[] {
  const [namesA, namesB] = [Object.keys(ofA), Object.keys(ofB)]
  const names = naturallySorted(new Set([...namesA, ...namesB]), (name) => [name])
  const pairs =
    namesA.length === 1 && namesB.length === 1
      ? [[namesA[0], namesB[0]]]
      : names.map((name) => [namesA, namesB].map((known) => (known.includes(name) ? name : null)))
  return pairs.map(([nameA, nameB]) => ({
    a: nameA,
    b: nameB,
    figures: FIGURES.map((figure) => {
      const a = readingOf(nameA && valueAt(ofA, nameA), figure)
      const b = readingOf(nameB && valueAt(ofB, nameB), figure)
      const difference = (b.value ?? NaN) - (a.value ?? NaN)
      return { key: figure[2], a, b, difference: Number.isNaN(difference) ? null : difference }
    }),
  }))
}
