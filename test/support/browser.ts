import { ensureSystemPackage } from '@polarstream/deploy'
import { type Browser, chromium, type Page } from 'playwright-core'

/** Chromium would otherwise call home. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

/** The browser that POLARSTREAM_TEST_CHROMIUM names, or else the chromium on the PATH. */
export async function launchBrowser(): Promise<Browser> {
  const executablePath =
    process.env.POLARSTREAM_TEST_CHROMIUM ?? (await ensureSystemPackage({ program: 'chromium', apt: 'chromium' }))
  return chromium.launch({ executablePath, args: QUIET })
}

/** A page at a tablet's size. `faults` gathers its errors, dialogs, and requests for anything but `url`'s own server. */
export async function openPage(browser: Browser, url: string): Promise<{ page: Page; faults: string[] }> {
  const page = await browser.newPage({ viewport: { width: 820, height: 1100 }, hasTouch: true })
  page.setDefaultTimeout(90_000)
  const faults: string[] = []
  const own = url.startsWith('file:') ? url : new URL(url).origin
  page.on('pageerror', (error) => faults.push(error.message))
  page.on(
    'console',
    (message) => /Content Security Policy|Error: </.test(message.text()) && faults.push(message.text()),
  )
  page.on('dialog', (dialog) => faults.push(dialog.message()))
  page.on(
    'request',
    (request) => [own, 'data:', 'blob:'].some((start) => request.url().startsWith(start)) || faults.push(request.url()),
  )
  await page.goto(url)
  return { page, faults }
}

/** The text of each cell in a table's body. */
export function cellsOf(page: Page, tableId: string): Promise<string[][]> {
  return page
    .locator(`#${tableId} tbody tr`)
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent ?? '')))
}
