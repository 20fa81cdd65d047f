import type { LocationResult, Progress } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { resultOf } from '../../../packages/statistics/src/testing/locations.ts'
import { OpenLocations } from './open-locations.ts'

const progress = (take: number, sweeps: number): Progress => ({
  ...{ analysis: 'live', campaign: 'test', location: 'L1', area: 'north', vehicle: 'van-1', simulated: true, take },
  azimuthsDeg: [0, 90, 180, 270],
  passes: [{ txPol: 'V', received: [0, 1, 2, 3].map((azimuth) => azimuth < sweeps) }],
})
const result = (take: number, sweeps: number, status: LocationResult['status'] = 'complete') =>
  resultOf('L1', [], { take: { take }, sweeps, status })

test.each<[string, (Progress | LocationResult)[], number[][]]>([
  ['under way', [progress(1, 1), progress(1, 2)], [[1, 2]]],
  ['finished', [progress(1, 3), progress(1, 4), result(1, 4)], []],
  ['abandoned', [progress(1, 2), result(1, 2, 'partial')], []],
  ['resumed', [progress(1, 2), result(1, 2, 'partial'), progress(1, 3)], [[1, 3]]],
  ['unreadable after some sweeps', [progress(1, 2), result(1, 0, 'failed')], []],
  ['measured again', [progress(1, 4), result(1, 4), progress(2, 1)], [[2, 1]]],
  ['given up for a retake', [progress(1, 3), progress(2, 4), result(2, 4)], []],
])('a location that is %s is not miscounted, whichever topic is read first', (_, messages, expected) => {
  for (const order of [messages, messages.toReversed(), [...messages, ...messages]]) {
    const open = new OpenLocations()
    for (const message of order) 'passes' in message ? open.progress(message) : open.result(message)
    expect(open.rows().map(({ take, sweeps }) => [take, sweeps])).toEqual(expected)
  }
})
