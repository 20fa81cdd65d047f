// The locations of report.html, in a real browser.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { ResultMessage } from '@polarstream/core'
import { startMonitor } from '@polarstream/monitor'
import { renderReport } from '@polarstream/report'
import type { Browser, Page } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { cellsOf, launchBrowser } from '../support/browser.ts'
import { openCheckedPage } from '../support/checked-page.ts'
import { scratchFolders } from '../support/cli.ts'
import { AWKWARD_NAMES } from '../support/markup.ts'
import { extracted, multiplied, resultSetOf, resultsIn, smallTakes } from '../support/result-messages.ts'

const scratch = scratchFolders(afterAll)
let browser: Browser
let awkward: ResultMessage[]

beforeAll(async () => {
  const takes = smallTakes({ locations: AWKWARD_NAMES.length }, (at) => ({
    location: AWKWARD_NAMES[at],
    area: 'north',
  }))
  awkward = await extracted(takes, { bootstrapResamples: 0 })
  // A power of zero gives infinite values, which JSON cannot hold.
  const [{ paths, figures }] = resultsIn(awkward)
  paths[0].pVh = 0
  figures.xprTxVDb = Infinity
  browser = await launchBrowser()
})
afterAll(() => browser?.close())

const opened = (url: string) => openCheckedPage(browser, url)

function reportOf(messages: ResultMessage[]): Promise<Page> {
  const file = join(scratch(), 'report.html')
  writeFileSync(file, renderReport(resultSetOf(messages)))
  return opened(pathToFileURL(file).href)
}

async function openLocation(page: Page, name: string): Promise<void> {
  await page.locator('#location-table').getByRole('link', { name, exact: true }).tap()
  await page.getByRole('heading', { level: 1, name }).waitFor()
}

async function contentOf(page: Page) {
  await page.locator('#pictures figure > svg').nth(2).waitFor()
  const charts = page.locator('#pictures figure').evaluateAll((all) => all.map((one) => one.getAttribute('data-chart')))
  return Promise.all([charts, cellsOf(page, 'figure-table'), cellsOf(page, 'path-table')])
}

test('every location opens with the pictures, figures and paths that the live page has', async () => {
  const monitor = await startMonitor({ port: 0 })
  onTestFinished(() => monitor.close())
  for (const message of awkward) monitor.accept(message)
  const [report, live] = await Promise.all([reportOf(awkward), opened(monitor.url)])
  for (const location of AWKWARD_NAMES) {
    await Promise.all([
      openLocation(report, location),
      live.goto(`${monitor.url}?${new URLSearchParams({ location })}`),
    ])
    const [ours, theirs] = await Promise.all([contentOf(report), contentOf(live)])
    expect(ours).toEqual(theirs)
    expect(ours[2].length).toBeGreaterThan(3)
    expect([await report.locator('script').count(), await report.locator('img').count()]).toEqual([1, 0])
    await report.goBack()
  }
})

test('of thousands of locations any can be found and opened, and one without pictures says so', async () => {
  const page = await reportOf(multiplied(resultsIn(awkward), 2000, 1))
  // The list begins with the locations that need attention, and those keep their pictures.
  const [[mostUrgent]] = await cellsOf(page, 'location-table')
  await page.getByLabel('Find').fill('l199')
  await expect.poll(async () => (await cellsOf(page, 'location-table')).length).toBe(11)
  await page.getByRole('link', { name: 'Location', exact: true }).tap()
  await page.getByRole('link', { name: /^Location\W*$/ }).tap()
  expect((await cellsOf(page, 'location-table'))[0][0]).toBe('L1999')

  // Which locations keep their pictures depends on the verdicts. The templates count from 0.
  const kept = await page.locator('template[data-details]').evaluateAll((all) => all.map(({ id }) => id))
  const leftOut = Array.from({ length: 10 }, (_, at) => 1990 + at).find(
    (number) => !kept.includes(`details-${number - 1}`),
  )
  await openLocation(page, `L${leftOut}`)
  await page.getByText('it does not hold the pictures and the path table').waitFor()
  expect((await cellsOf(page, 'figure-table'))[0]).toEqual([
    'Polarization spread (°)',
    ...Array(4).fill(expect.stringMatching(/\d/)),
  ])

  await page.goto(`${page.url().split('#')[0]}#location=${mostUrgent}`)
  await page.getByRole('link', { name: 'Sum' }).tap()
  await page.locator('#path-table th[aria-sort=ascending]').waitFor()
  const powersDb = (await cellsOf(page, 'path-table')).map((cells) => Number(cells[5].replace('−', '-')))
  expect(powersDb).toEqual(powersDb.toSorted((a, b) => a - b))
})
