import type { ResultMessage } from '@polarstream/core'
import { settingsOf } from '@polarstream/core'
import type { LocationResult, Path } from '@polarstream/schemas'
import { takeFigures } from '@polarstream/statistics'
import { beforeAll, expect, test } from 'vitest'
import { chartsIn, printed, rowsIn, textIn } from '../../../test/support/markup.ts'
import { extracted, multiplied, resultSetOf, resultsIn, smallTakes } from '../../../test/support/result-messages.ts'
import type { Dots, Line } from './chart.ts'
import { renderReport } from './render-report.ts'

let messages: ResultMessage[]
beforeAll(async () => {
  messages = await extracted(smallTakes({ locations: 6 }, () => ({ area: 'north' })))
})

function withPaths(change: (path: Path, index: number) => Partial<Path>): ResultMessage[] {
  return resultsIn(messages).map((result) => {
    const paths = result.paths.map((path, index) => ({ ...path, ...change(path, index) }))
    const body: LocationResult = {
      ...result,
      paths,
      figures: takeFigures(result.take, paths, settingsOf(result.analysis)),
    }
    return { type: 'LocationResult', body }
  })
}

const chart = (report: string, file: string) => chartsIn(report).find((one) => one.file === file)

test("no figure of the paper is missing, and the tables hold the area's values beside the published ones", () => {
  const set = resultSetOf(messages)
  const report = renderReport(set)
  const files = chartsIn(report).map(({ file }) => file)
  for (const number of [3, 4, 5, 6, 7, 8, 9]) expect(files.some((file) => file.startsWith(`fig ${number} `))).toBe(true)

  const { spreadDeg, fit } = set.areas[0].views.txH ?? expect.unreachable()
  const { low, high } = spreadDeg.meanInterval ?? expect.unreachable()
  const spreads = rowsIn(report, 'spread-table')
  expect(spreads[0].slice(4, 6)).toEqual([
    `${printed(spreadDeg.mean)} [${printed(low)}, ${printed(high)}]`,
    printed(spreadDeg.sd ?? NaN),
  ])
  expect(spreads[2]).toEqual(['Published: Aoyama', '40', '22.6', '9.0', '28.1', '11.5', '19.3', '8.6', '33.1', '14.7'])
  const fits = rowsIn(report, 'fit-table')
  expect(fits[1].slice(1, 4)).toEqual(['Tx H', printed(fit.a), expect.stringContaining(`${printed(fit.bDeg)} [`)])
  expect(fits[4].slice(1)).toEqual(['Tx V', '0.99', '3.7', '0.018', '0.97', '0.282', '29.10', '5.67', '6.20'])
  expect(
    rowsIn(report, 'tr38901-table-0')
      .find(([name]) => name === 'UMa NLOS, V16.1')
      ?.at(-1),
  ).toBe('364.1')
})

test('the curves are those of the results, with the H views peaking at 90°', () => {
  const set = resultSetOf(messages)
  const report = renderReport(set)
  const steps = chart(report, 'fig 3 narrowband xpr tx H')?.marks[0] as Line
  const xprsDb = set.locations.map(({ result }) => result.figures.xprTxHDb as number).sort((a, b) => a - b)
  expect((steps.x as number[]).slice(1)).toEqual(xprsDb.map((db) => expect.closeTo(db, 2)))
  expect(steps.y).toEqual([0, 1, 2, 3, 4, 5, 6].map((count) => expect.closeTo(count / 6, 3)))

  const [profile, , published] = (chart(report, 'fig 8 fit rx_h north')?.marks ?? []) as Line[]
  expect(profile.y).toEqual(set.areas[0].views.rxH?.ppp.map((power) => expect.closeTo(Math.max(power, 5e-4), 3)))
  expect([(published.x as number[])[0], published.y[0]]).toEqual([90, 0.685])
})

test('the order of arrival leaves no trace', () => {
  expect(renderReport(resultSetOf(messages.toReversed()))).toBe(renderReport(resultSetOf(messages)))
})

test('no figure goes out without its labels', async () => {
  const report = renderReport(resultSetOf(await extracted(smallTakes({ locations: 1 }), { polarizedAngle: 'tilt' })))
  expect(new Set(chartsIn(report).map(({ labels }) => labels.join()))).toEqual(new Set(['Simulated data,Tilt angles']))
  expect(rowsIn(report, 'settings-table')).toContainEqual(['polarizedAngle', 'tilt', 'power'])
})

test('a bound is not drawn as a measurement, and the XPD limit shows', () => {
  const bounded = withPaths(({ pVv }, index) => (index === 0 ? { pVh: 0, pVhBound: (pVv as number) / 1000 } : {}))
  const report = renderReport(resultSetOf(bounded))
  const [, bounds, limit] = chart(report, 'fig 5 power xpr tx V north')?.marks ?? []
  expect((bounds as Dots).x).toEqual([30, 30, 30, 30, 30, 30])
  expect(limit).toMatchObject({ kind: 'rule', at: 20 })
  const paths = resultsIn(bounded).flatMap((result) => result.paths).length
  expect(rowsIn(report, 'xpr-table')[0].slice(8, 10)).toEqual([`${Math.round(600 / paths)}%`, '20.0'])
})

test.each([
  ['a pair is missing', () => ({ pHv: null }), 'Tx H is empty for north: it needs the pairs HV and HH'],
  [
    'there is one polarization',
    () => ({ pVh: null, pHv: null, pHh: null }),
    'Tx V is empty for north: it needs the pairs VV and VH',
  ],
  ['nothing is cross-polar', () => ({ pVh: 0 }), 'Tx V is empty for north: every XPR is infinite'],
])('an empty figure gives its reason when %s', (_, change, reason) => {
  const report = renderReport(resultSetOf(withPaths(change)))
  expect(textIn(report)).toContain(reason)
  expect(textIn(report)).not.toMatch(/NaN|undefined|Infinity/)
  expect(JSON.stringify(chartsIn(report))).not.toContain('null')
})

test('a campaign of which nothing counts says why', async () => {
  const report = renderReport(resultSetOf(await extracted(smallTakes({ locations: 1, clusters: 0 }))))
  expect(chartsIn(report)).toEqual([])
  expect(rowsIn(report, 'location-table')[0][3]).toMatch(/^Failed no signal/)
  expect(textIn(report)).toContain('every location is failed, partial or excluded')
})

test('5,000 locations in 50 areas neither swell the file nor hide a bad stop', () => {
  const many = multiplied(
    resultsIn(messages).map((result) => ({
      ...result,
      analysis: { ...result.analysis, settingsJson: '{"bootstrapResamples":0}' },
    })),
    5000,
    50,
  )
  many.push({
    type: 'Exclusion',
    body: { campaign: 'simulated', location: 'L5000', revision: 1, excluded: true, reason: 'rain' },
  })
  const report = renderReport(resultSetOf(many))
  expect(report.length).toBeLessThan(3e6)
  expect(rowsIn(report, 'location-table').at(-1)?.slice(0, 4)).toEqual([
    'L5000',
    'area-49',
    expect.any(String),
    'Excluded rain',
  ])
  expect(textIn(report)).toContain('Figures show the 12 largest of 50 areas')
})
