import { bytesOf } from '@polarstream/core'
import type { Pictures, Recording } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { resultOf } from '../../../packages/statistics/src/testing/locations.ts'
import { profileSeries } from './location-series.ts'

test('a long delay profile is thinned without losing or moving a peak', () => {
  const powersDb = new Float32Array(10_001).fill(-90)
  powersDb[4567] = -20
  powersDb[10_000] = -35
  const recording = { sounder: { sampleRateHz: 1e9 }, layout: { taps: powersDb.length } } as Recording
  const pictures = { totalProfileDb: bytesOf(powersDb), noiseDb: -90 } as Pictures
  const result = resultOf('L1', [])
  const rows = profileSeries({ ...result, take: { ...result.take, recording }, pictures }).rows()
  expect(rows.length).toBeLessThanOrEqual(1024 + 2)
  expect(rows.filter((row) => Number(row.power_db) > -90)).toEqual([
    { delay_ns: expect.closeTo(4567), power_db: -20 },
    { delay_ns: expect.closeTo(10_000), power_db: -35 },
  ])
})
