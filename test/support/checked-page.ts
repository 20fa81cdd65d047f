import type { Browser, Page } from 'playwright-core'
import { expect, onTestFinished } from 'vitest'
import { openPage } from './browser.ts'

/** A page that closes with the running test, and fails the test if it had any fault. */
export async function openCheckedPage(browser: Browser, url: string): Promise<Page> {
  const { page, faults } = await openPage(browser, url)
  onTestFinished(async () => {
    await page.close()
    expect(faults).toEqual([])
  })
  return page
}
