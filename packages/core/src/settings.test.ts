import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { resolveSettings } from './settings.ts'

test('text from the command line becomes values, which survive being stored', () => {
  const settings = resolveSettings({ delayRangeDb: '20', includePartial: 'TRUE', noiseWindowNs: '100, 2e3' })
  expect(settings).toMatchObject({
    delayRangeDb: 20,
    includePartial: true,
    noiseWindowNs: [100, 2000],
    noiseMarginDb: 5,
  })
  expect(resolveSettings(JSON.parse(JSON.stringify(settings)))).toEqual(settings)
})

test.each([
  [{ delayRangeDB: 20 }, /did you mean "delayRangeDb"/],
  [{ constructor: 1 }, /no setting "constructor"/],
  [{ delayRangeDb: '' }, /must be a number/],
  [{ delayRangeDb: '2,5' }, /must be a number/],
  [{ maxPaths: 1.5 }, /whole number/],
  [{ noiseWindowNs: '5,1' }, /ascending/],
])('%j is refused', (given, reason) => {
  expect(() => resolveSettings(given)).toThrow(reason)
})

test('the manual lists every setting with its default', () => {
  const manual = readFileSync(new URL('../../../docs/settings.md', import.meta.url), 'utf8').replace(/ +/g, ' ')
  for (const [name, value] of Object.entries(resolveSettings()))
    expect(manual).toContain(`| \`${name}\` | \`${value}\` |`)
})
