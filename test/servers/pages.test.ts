// The monitor and the report in a real browser, without a broker.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { ResultMessage } from '@polarstream/core'
import { type MonitorSettings, startMonitor } from '@polarstream/monitor'
import { renderReport } from '@polarstream/report'
import type { Browser, Locator, Page } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { cellsOf, launchBrowser } from '../support/browser.ts'
import { openCheckedPage } from '../support/checked-page.ts'
import { scratchFolders } from '../support/cli.ts'
import { AWKWARD_NAMES } from '../support/markup.ts'
import { extracted, multiplied, resultSetOf, resultsIn, smallTakes, withAreas } from '../support/result-messages.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let browser: Browser
/** Each awkward name is a location, its van and its area. */
let awkward: ResultMessage[]

beforeAll(async () => {
  const named = (index: number) => ({
    location: AWKWARD_NAMES[index],
    vehicle: AWKWARD_NAMES[index],
    area: AWKWARD_NAMES[index],
  })
  awkward = await extracted(smallTakes({ campaign: AWKWARD_NAMES[3], locations: AWKWARD_NAMES.length }, named))
  browser = await launchBrowser()
})
afterAll(() => browser?.close())

const opened = (url: string) => openCheckedPage(browser, url)

async function monitored(messages: ResultMessage[], query = '', settings: MonitorSettings = {}) {
  const monitor = await startMonitor({ port: 0, ...settings })
  onTestFinished(() => monitor.close())
  for (const message of messages) monitor.accept(message)
  return { monitor, page: await opened(monitor.url + query) }
}

async function expectOnlyOurMarkup(page: Page) {
  await until('every figure is drawn', async () => (await page.locator('figure:not(:has(svg))').count()) === 0)
  expect([await page.locator('script').count(), await page.locator('img').count()]).toEqual([1, 0])
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(820)
}

/** Opens the download by itself, as a drawing program would: it must be well-formed, and need nothing else. */
async function downloaded(page: Page, figure: Locator) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    figure.getByRole('button', { name: 'SVG' }).tap(),
  ])
  const file = join(scratch(), download.suggestedFilename())
  await download.saveAs(file)
  const alone = await opened(pathToFileURL(file).href)
  expect(await alone.evaluate('[document.documentElement.localName, document.querySelector("parsererror")]')).toEqual([
    'svg',
    null,
  ])
  return {
    name: download.suggestedFilename(),
    source: readFileSync(file, 'utf8'),
    texts: await alone.locator('text').allTextContents(),
  }
}

test('awkward names stay text in the monitor, and each link leads to its own view', async () => {
  const { page } = await monitored(withAreas(awkward))
  await page.getByText('Connected').waitFor()
  await expectOnlyOurMarkup(page)
  expect((await cellsOf(page, 'location-table')).map((cells) => cells.slice(0, 3)).reverse()).toEqual(
    AWKWARD_NAMES.map((name) => [name, name, name]),
  )

  const home = page.url()
  const links = ['.van h3 a', '#area-table a', '#location-table td a']
  for (const [index, name] of AWKWARD_NAMES.entries()) {
    await page
      .locator(links[index % 3])
      .getByText(name, { exact: true })
      .tap()
    await page.waitForURL((url) => url.href !== home)
    expect(await page.locator('h1').textContent()).toBe(`${name} Simulated data`)
    await page.locator('figure svg').first().waitFor()
    await expectOnlyOurMarkup(page)
    await page.goto(home)
  }
})

test('a dot on the plan opens its location, whose pictures download whole', async () => {
  const { page } = await monitored(awkward)
  const [name] = AWKWARD_NAMES
  await page.locator('#plan figure', { hasText: name }).locator('a').last().tap()
  await page.getByRole('heading', { level: 1, name }).waitFor()
  const { source, texts } = await downloaded(page, page.locator('figure', { hasText: 'Azimuth and delay' }))
  expect(texts).toContain(`Azimuth and delay, ${name}`)
  expect(source).toContain('xlink:href="data:image/png')
})

test('a live update keeps the order, the scroll position, the colouring, typed text and selected text', async () => {
  const messages = multiplied(resultsIn(awkward), 41, 1)
  const { monitor, page } = await monitored(messages.slice(0, 40))
  await page.getByLabel('Colour by').selectOption('xpr_tx_h_db')
  await page.getByRole('link', { name: 'Location', exact: true }).tap()
  await page.locator('th[aria-sort=ascending]').waitFor()
  await page.getByLabel('Find').pressSequentially('l')
  // In this order once the server has answered.
  await page.waitForURL(/find=l&sort=location/)
  await page.evaluate(`
    window.row = document.getElementById('location:L20')
    row.scrollIntoView({ block: 'center' })
    getSelection().selectAllChildren(row)`)
  const state = () =>
    page.evaluate(
      '[Math.round(row.getBoundingClientRect().top), row.isConnected, String(getSelection()), location.href]',
    )
  const before = await state()

  monitor.accept(messages[40])
  await until('L41 is last', async () => (await cellsOf(page, 'location-table'))[40]?.[0] === 'L41')
  expect(await state()).toEqual(before)
  expect(before).toContainEqual(expect.stringContaining('L20'))

  await page.reload()
  expect([await page.getByLabel('Colour by').inputValue(), await page.getByLabel('Find').inputValue()]).toEqual([
    'xpr_tx_h_db',
    'l',
  ])
  expect((await cellsOf(page, 'location-table'))[0][0]).toBe('L1')
})

test('the path table sorts by number, both ways', async () => {
  const { page } = await monitored(awkward, `?${new URLSearchParams({ location: AWKWARD_NAMES[1] })}`)
  for (const [order, sign] of [
    ['ascending', 1],
    ['descending', -1],
  ] as const) {
    await page.getByRole('link', { name: 'Sum' }).tap()
    await page.locator(`th[aria-sort=${order}]`).waitFor()
    const powersDb = (await cellsOf(page, 'path-table')).map((cells) => Number(cells[5].replace('−', '-')))
    expect(powersDb.length).toBeGreaterThan(3)
    expect(powersDb).toEqual(powersDb.toSorted((a, b) => sign * (a - b)))
  }
})

test('a link to a guarded monitor asks for the token once, and then shows its view', async () => {
  const { page } = await monitored(awkward, '?location=__proto__', { token: 'secret' })
  await page.getByLabel('token').fill('secret')
  await page.getByRole('button', { name: 'Open' }).tap()
  await page.getByText('Connected').waitFor()
  expect(await page.locator('h1').textContent()).toContain('__proto__')
  expect(page.url()).not.toContain('secret')
})

test('the report opens from a file with no network, keeps names as text, and gives stand-alone figures', async () => {
  const file = join(scratch(), 'report.html')
  writeFileSync(file, renderReport(resultSetOf(awkward)))
  const page = await opened(pathToFileURL(file).href)
  await expectOnlyOurMarkup(page)
  expect(await page.title()).toContain(AWKWARD_NAMES[3])
  expect((await cellsOf(page, 'location-table')).map(([name]) => name).sort()).toEqual(AWKWARD_NAMES.toSorted())
  for (const number of [3, 4, 5, 6, 7, 8, 9])
    expect(await page.locator(`#fig-${number} figure > svg`).count()).toBeGreaterThan(1)

  const { name, texts } = await downloaded(page, page.locator('#fig-3 figure').first())
  expect(name).toBe('fig-3-narrowband-xpr-tx-V.svg')
  expect(texts).toEqual(
    expect.arrayContaining([...AWKWARD_NAMES, 'Simulated data', 'Narrowband XPR (dB)', 'Published median, about 8 dB']),
  )
  expect(readFileSync(file, 'utf8')).toMatch(/@observablehq\/plot\n\nCopyright/)
})
