import type { ResultMessage } from '@polarstream/core'
import { settingsOf } from '@polarstream/core'
import { FIGURES, gradeOf, resultLine, summaryTable } from '@polarstream/results'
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
    'No polarization spread, profile or XPR: they need two polarization pairs',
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
  expect(chartsIn(report)[0].title, 'the noise that was recorded').toMatch(/^Delay profile/)
  expect(textIn(report)).toContain('No location counts, so there are no figures')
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
  // Every location carries each figure, in about 7 characters.
  expect(report.length).toBeLessThan(2.4e6 + 5000 * 7 * FIGURES.length)
  expect(rowsIn(report, 'location-table')[0].slice(0, 4)).toEqual([
    'L5000',
    'area-49',
    expect.any(String),
    expect.stringMatching(/^Excluded rain/),
  ])
  expect(textIn(report)).toContain('Figures show the 12 largest of 50 areas')
  const kept = report.match(/<template id="details-/g)?.length ?? 0
  expect(kept).toBeGreaterThan(50)
  expect(report, 'the excluded location, which is the last').toContain('<template id="details-4999"')
  expect(textIn(report)).toContain(`${5000 - kept} of the 5000 locations open with their verdict and figures only`)
})

const part = (report: string, id: string) => textIn(new RegExp(`id="${id}">(.*?)</div>`, 's').exec(report)?.[1] ?? '')
const sectionIds = (report: string) => [...report.matchAll(/<section id="([\w-]+)"/g)].map(([, id]) => id)
const bold = (value: number | null | undefined, unit: string) => `${printed(value ?? NaN, 1)}${unit}`

test('the report opens with its findings, and then the profile with its fit', () => {
  const set = resultSetOf(messages)
  const report = renderReport(set)
  const [{ views, xprTxH }] = set.areas
  const findings = part(report, 'findings')
  expect(findings).toContain(`mean polarization spread for Tx V is ${bold(views.txV?.spreadDeg.mean, '°')}`)
  expect(findings).toContain(`for Tx H it is ${bold(xprTxH?.narrowbandDb?.median, ' dB')}`)
  expect(findings).toContain(`profile for Tx V is ${bold(views.txV?.fit.bDeg, '°')}`)
  expect(sectionIds(report)[0]).toBe('fig-8')
  expect(textIn(report)).toContain('Polarization spread Table 2 of the paper')
  expect(report).not.toMatch(/<(h2|a href="[^"]*")>(Fig|Table)/)
})

test('of several areas, the findings name the lowest and the highest', () => {
  const set = resultSetOf(multiplied(resultsIn(messages), 6, 3))
  const [low, , high] = set.areas
    .map(({ area, views }) => ({ area, meanDeg: views.txV?.spreadDeg.mean ?? NaN }))
    .sort((a, b) => a.meanDeg - b.meanDeg)
    .map(({ area, meanDeg }) => `${bold(meanDeg, '°')} (${area})`)
  const report = renderReport(set)
  expect(part(report, 'findings')).toContain(`for Tx V ranges from ${low} to ${high}`)
  expect(
    chartsIn(report)
      .slice(0, 3)
      .map(({ title }) => title),
  ).toEqual([0, 1, 2].map((at) => `Tx V, area-${at}`))
})

test('one stop with one polarization shows its delay profile, and no section that it cannot fill', () => {
  const [message] = withPaths(() => ({ pVh: null, pHv: null, pHh: null }))
  const [{ paths, figures }] = resultsIn([message])
  const report = renderReport(resultSetOf([message]))
  expect(part(report, 'findings')).toContain(
    `${paths.length} paths , with an RMS delay spread of ${bold(figures.delaySpreadNs, ' ns')}`,
  )
  expect(chartsIn(report)[0].title).toMatch(/^Delay profile.*L001$/)
  expect(sectionIds(report)).toEqual(['delay-profile', 'contents', 'tr38901', 'notes', 'locations', 'settings'])
  expect(part(report, 'left-out')).toMatch(/^No polarization spread.* There are no distributions over locations/)
})

test('stops to measure again are kept apart from figures that need care', () => {
  const findings = [
    [{ code: 'clipping', kind: 'measurement', message: '3 samples clip.' }],
    [{ code: 'clipping', kind: 'measurement', message: '9 samples clip.' }],
    [{ code: 'diffuse', kind: 'figures', message: 'Much power is diffuse.' }],
  ] as const
  const results = resultsIn(messages).map((result, at) => ({ ...result, findings: [...(findings[at] ?? [])] }))
  const set = resultSetOf(results.map((body) => ({ type: 'LocationResult', body })))
  const report = renderReport(set)
  expect([part(report, 'measure-again'), part(report, 'need-care')]).toEqual([
    '2 stops to correct or measure again L001 , L002 . At L001, for example: 3 samples clip.',
    'The figures of 1 location need care L003 : Much power is diffuse.',
  ])
  expect(rowsIn(report, 'location-table')[2][3]).toBe('Use with care Much power is diffuse.')
  expect(summaryTable(set)).toMatch(
    /2 locations to correct or measure again\n.*L001: 3 .*\n.*L002: 9 .*\n\nThese figures need care.*\n {2}\* L003: Much power/,
  )
  expect(set.locations.slice(1, 4).map(gradeOf)).toEqual(['in doubt', 'use with care', 'good'])
  expect(resultLine(results[2])).toMatch(/good stop \(the figures need care\)\n$/)
})

test("b is marked where the antennas' leakage could explain it, and only there", () => {
  const set = resultSetOf(messages)
  const { txV, txH } = set.areas[0].views
  Object.assign(txV ?? {}, { leakageXpdDb: 20 })
  Object.assign(txH ?? {}, { leakageXpdDb: null })
  const report = renderReport(set)
  expect(
    rowsIn(report, 'fit-table')
      .slice(0, 2)
      .map((row) => row[3].includes('may be antenna leakage')),
  ).toEqual([true, false])
  expect(chart(report, 'fig 8 fit tx_v north')?.marks[1]).toMatchObject({ label: expect.stringContaining('leakage') })
  expect(part(report, 'findings')).toContain("The antennas' leakage could explain that b.")
  expect(summaryTable(set)).toMatch(/\n {2}tx_v .*\(leakage\?\).*\n {2}tx_h [^?]*\n/)
})

test('paths from a list are not said to come from an estimator', () => {
  const listed = resultsIn(messages).map((result): ResultMessage => {
    const take = { ...result.take, recording: null, pathList: { carrierHz: null, paths: [], polarizedAngle: null } }
    return { type: 'LocationResult', body: { ...result, take, pictures: null } }
  })
  const set = resultSetOf(listed)
  for (const text of [textIn(renderReport(set)), summaryTable(set)]) expect(text).toMatch(/paths from a\s+list/)
})
