import { writeResults } from '@polarstream/results/files'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { goldenResults } from '../../../packages/statistics/src/testing/golden.ts'
import { GOLDEN, readCsv, readJson, scratchFolders } from '../../../test/support/cli.ts'
import { setOf } from './testing/result-sets.ts'

const folder = scratchFolders(afterAll)()
beforeAll(() => writeResults(folder, setOf(goldenResults())))

test('location figures do not stray from the independent implementation', () => {
  const written = readCsv(folder, 'locations.csv')
  for (const [i, { location, ...figures }] of readCsv(GOLDEN, 'expected-locations.csv').entries()) {
    expect(written[i].location).toBe(location)
    for (const [column, value] of Object.entries(figures))
      expect(Number(written[i][column]), column).toBeCloseTo(Number(value), 4)
  }
})

test.each(['tx_v', 'tx_h', 'rx_v', 'rx_h'])('the %s profile and fit do not stray from it either', (name) => {
  const expected = readJson(GOLDEN, 'expected-areas.json').north.views[name]
  const areas = readJson(folder, 'areas.json')
  expect(Object.keys(areas)).toEqual(['north'])
  const { spreadMeanDeg, spreadSdDeg, ppp, fit } = areas.north.views[name]
  expect(spreadMeanDeg).toBeCloseTo(expected.spreadMeanDeg, 5)
  expect(spreadSdDeg).toBeCloseTo(expected.spreadSdDeg, 5)
  expect(ppp).toEqual(expected.ppp.map((value: number) => expect.closeTo(value, 5)))
  for (const key of ['a', 'bDeg', 'c', 'r'])
    expect(Math.abs(fit[key] - expected.fit[key]), key).toBeLessThanOrEqual(1e-4 * expected.fit[key])
})
