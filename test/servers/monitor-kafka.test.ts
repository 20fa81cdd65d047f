// The built command line, a real broker and a real browser.
import { takeMessages } from '@polarstream/agent'
import { dismissDeadLetters, readDeadLetters } from '@polarstream/bus'
import type { TakeSource } from '@polarstream/core'
import type { Browser } from 'playwright-core'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { cellsOf, launchBrowser, openPage } from '../support/browser.ts'
import { readCsv, readJson, scratchFolders } from '../support/cli.ts'
import { Installation, type Instance } from '../support/installation.ts'
import { AWKWARD_NAMES, printed } from '../support/markup.ts'
import { smallTakes } from '../support/result-messages.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

const VIEWS = ['tx_v', 'tx_h', 'rx_v', 'rx_h']
const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation
let browser: Browser

beforeAll(async () => {
  kafka = await startKafka()
  site = await Installation.open(kafka)
  browser = await launchBrowser()
})

afterAll(async () => {
  await Promise.allSettled([browser?.close(), site?.close()])
  await kafka?.remove()
})

async function messagesOf(source: TakeSource) {
  const messages = []
  for await (const message of takeMessages(source, { reduce: false })) messages.push(message)
  return messages
}

const urlOf = (monitor: Instance) => until('the page is up', () => /"url":"([^"]+)"/.exec(monitor.run.stderr)?.[1])

test('a location arrives without a reload, with the numbers of export, and a restarted monitor has it again', async () => {
  const [location] = AWKWARD_NAMES
  const [first, second] = await Promise.all(
    smallTakes({ locations: 2 }, (index) => ({
      area: 'north',
      vehicle: 'van',
      location: index === 0 ? location : 'L2',
    })).map(messagesOf),
  )
  for (const stage of ['delay-profile', 'path-extraction', 'aggregator']) site.service(stage)
  const monitor = site.service('monitor')
  const url = await urlOf(monitor)
  const { page, faults } = await openPage(browser, url)
  await page.getByRole('heading', { name: 'Waiting for data' }).waitFor()
  let loads = 0
  page.on('load', () => loads++)

  // The Take, and the V pass with its two snapshots a sweep.
  await site.publish(first.slice(0, 25))
  await page.locator('.van', { hasText: /Measuring…[\s\S]*Tx V12\/12Tx H0\/12/ }).waitFor()
  await site.publish(first.slice(25))
  await page.locator('.van .verdict:is(.good, .care)', { hasText: location }).waitFor()
  await page.locator('#area-table').waitFor()
  expect(loads).toBe(0)

  const out = scratch()
  expect(await site.cli('export', 'simulated', '--out', out)).toMatchObject({ code: 0 })
  const [row] = readCsv(out, 'locations.csv')
  const { views } = readJson(out, 'areas.json').north
  const [area] = await cellsOf(page, 'area-table')
  expect(area.slice(4, 8)).toEqual(VIEWS.map((view) => printed(views[view].spreadMeanDeg)))

  await page.locator('#location-table').getByRole('link', { name: location }).tap()
  await page.getByRole('heading', { level: 1, name: location }).waitFor()
  await until('the four pictures are drawn', async () => (await page.locator('figure > svg').count()) === 4)
  const byView = (prefix: string) => VIEWS.map((view) => printed(row[`${prefix}_${view}_deg`]))
  expect((await cellsOf(page, 'figure-table')).slice(0, 3)).toEqual([
    ['Polarization spread (°)', ...byView('spread')],
    ['Narrowband XPR (dB)', printed(row.xpr_tx_v_db), printed(row.xpr_tx_h_db), '', ''],
    ['Mean angle θ (°)', ...byView('mean_theta')],
  ])
  for (const kind of ['delay_spread_ns', 'azimuth_spread_deg', 'elevation_spread_deg']) {
    const value = page.locator('dt', { hasText: `${kind.split('_')[0]} spread (` }).locator('+ dd')
    expect(await value.textContent()).toBe(printed(row[kind]))
  }
  const paths = readCsv(out, 'paths.csv').map((path) => [
    printed(path.delay_ns),
    ...['azimuth_deg', 'bearing_deg', 'elevation_deg'].map((column) => printed(path[column], 1)),
    ...['p_vv', 'p_vh', 'p_hv', 'p_hh'].map((column) => printed(10 * Math.log10(Number(path[column])))),
    ...['path_xpr_tx_v_db', 'path_xpr_tx_h_db'].map((column) => printed(path[column])),
    ...VIEWS.map((view) => printed(path[`theta_${view}_deg`], 1)),
  ])
  expect(paths.length).toBeGreaterThan(3)
  expect((await cellsOf(page, 'path-table')).map((cells) => [...cells.slice(1, 5), ...cells.slice(6)])).toEqual(paths)

  await page.getByRole('link', { name: 'polarstream' }).tap()
  await page.locator('#location-table').waitFor()
  await page.getByText('Connected', { exact: true }).waitFor()
  expect(await monitor.stop()).toBe(0)
  await page.getByText('No connection').waitFor()
  loads = 0
  await site.publish(second)
  site.service('monitor', '--monitor-port', new URL(url).port)
  await until('both are listed', async () => (await cellsOf(page, 'location-table')).length === 2)
  await page.getByText('Connected', { exact: true }).waitFor()
  expect({ loads, faults }).toEqual({ loads: 0, faults: [] })
})

test("a refused message shows on its campaign's page until its dead letter is cleared", async () => {
  const messages = await messagesOf(smallTakes({ locations: 1 }, () => ({ location: 'twice' }))[0])
  const [take] = messages
  const conflicting = { ...take, body: { ...take.body, area: 'elsewhere' } } as typeof take
  const { page } = await openPage(browser, await urlOf(site.running('monitor')[0]))
  await site.publish([take, conflicting])
  await page.locator('#dead-letter-table').getByRole('link', { name: 'twice' }).waitFor()
  await dismissDeadLetters(site.context, await readDeadLetters(site.context))
  await page.locator('#dead-letters').waitFor({ state: 'detached' })
})
