// A new figure needs a formula, a schema field and one row. This test adds the row, and looks for it everywhere.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { dashboardFiles } from '@polarstream/dashboards'
import { renderReport } from '@polarstream/report'
import { FIGURES, figureValue, type ResultSet, summaryTable } from '@polarstream/results'
import { writeResults } from '@polarstream/results/files'
import type { LocationResult } from '@polarstream/schemas'
import { parse } from 'csv-parse/sync'
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { locationSeries } from '../../services/influx-sink/src/location-series.ts'
import { MonitorState } from '../../services/monitor/src/monitor-state.ts'
import { pageOf, renderPage } from '../../services/monitor/src/page.ts'
import { rowsIn, textIn } from '../support/markup.ts'
import { extracted, resultSetOf, resultsIn, smallTakes } from '../support/result-messages.ts'

vi.mock('../../packages/results/src/figure-table.ts', async (original) => {
  const { FIGURES } = await original<{ FIGURES: object[] }>()
  const row = {
    key: 'coherenceMhz',
    column: 'coherence_mhz',
    label: 'Coherence bandwidth',
    unit: 'MHz',
    decimals: 3,
    listed: true,
    terminalHeading: 'Bc MHz',
    whyEmpty: () => 'The band is too narrow, so the coherence bandwidth is empty.',
  }
  return { FIGURES: [...FIGURES, row] }
})

const REASON = 'The band is too narrow'
let results: LocationResult[]
let set: ResultSet

beforeAll(async () => {
  const plain = resultsIn(await extracted(smallTakes({ locations: 2 }, () => ({ area: 'north' }))))
  results = plain.map((result, at) => ({
    ...result,
    figures: { ...result.figures, coherenceMhz: at ? null : 7.65432 },
  }))
  set = resultSetOf(results.map((body) => ({ type: 'LocationResult', body })))
})

test('locations.csv has it after the released columns, or the reason why it is empty', async () => {
  const out = mkdtempSync(join(tmpdir(), 'polarstream-figure-'))
  onTestFinished(() => rmSync(out, { recursive: true }))
  await writeResults(out, set)
  const [heads, filled, empty]: string[][] = parse(readFileSync(join(out, 'locations.csv')))
  expect([heads, filled, empty].map((row) => row.at(-1))).toEqual(['coherence_mhz', '7.65432', ''])
  expect(heads.indexOf('notes')).toBe(37)
  expect([filled, empty].map((row) => row[37].includes(REASON))).toEqual([false, true])
})

test('the terminal has it', () => {
  expect(summaryTable(set)).toMatch(/ Bc MHz\n {2}L001 .* 7\.7\n {2}L002 .* -\n/)
})

test('InfluxDB and Grafana have it', () => {
  expect(locationSeries(set.locations[0]).rows()).toMatchObject([{ coherence_mhz: 7.65432 }])
  for (const page of ['location', 'campaign', 'area']) {
    expect(dashboardFiles()[`${page}.json`]).toContain('"coherence_mhz": "Coherence bandwidth (MHz)"')
  }
})

test('the report has it', () => {
  const report = renderReport(set)
  expect(rowsIn(report, 'location-table').map((row) => row.at(-1))).toEqual(['7.654', '–'])
  expect(textIn(report)).toContain(REASON)
})

test('the live page has it', () => {
  const state = new MonitorState()
  for (const body of results) state.accept({ type: 'LocationResult', body })
  const campaign = renderPage(pageOf(state, { sort: 'coherence_mhz' }))
  expect(rowsIn(campaign, 'location-table').map((row) => row.at(-1))).toEqual(['7.654', '–'])
  expect(campaign).toContain('<option value="coherence_mhz">Coherence bandwidth (MHz)</option>')
  expect(textIn(renderPage(pageOf(state, { location: 'L001' })))).toContain('Coherence bandwidth (MHz) 7.654')
  expect(textIn(renderPage(pageOf(state, { location: 'L002' })))).toContain(REASON)
})

test("every number among the schema's figures has a row, and no two rows share a column", () => {
  const schema = JSON.parse(readFileSync('schemas/location-result.avsc', 'utf8'))
  const fields: { name: string; type: unknown }[] = schema.fields.find(
    ({ name }: { name: string }) => name === 'figures',
  ).type.fields
  const numbers = fields.filter(({ type }) => [type].flat().includes('double')).map(({ name }) => name)
  const unread = numbers.filter((name) => {
    const marked = { ...results[0], figures: { ...results[0].figures, [name]: 0.123456 } }
    return FIGURES.every((figure) => figureValue(figure, marked) === figureValue(figure, results[0]))
  })
  expect(numbers).toContain('delaySpreadNs')
  expect(unread).toEqual([])
  expect(new Set(FIGURES.map(({ column }) => column)).size).toBe(FIGURES.length)
})
