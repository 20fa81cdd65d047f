import { Random } from '@polarstream/core'
import type { Pictures } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { pathWith, resultOf } from '../../statistics/src/testing/locations.ts'
import { naturallySorted } from './natural-order.ts'
import { standingOrder } from './standing-order.ts'

test('more data does not outrank a later take or revision', () => {
  const ascending = [
    resultOf('L1', [], { status: 'partial', snapshots: 5 }),
    resultOf('L1', [], { snapshots: 960 }),
    resultOf('L1', [], { take: { revision: 2 }, status: 'partial', snapshots: 3 }),
    resultOf('L1', [], { take: { take: 2 }, status: 'failed' }),
  ]
  expect(ascending.toReversed().sort(standingOrder)).toEqual(ascending)
})

test('two results that differ in anything never tie', () => {
  const pictures = (byte: number) => ({ totalProfileDb: new Uint8Array([byte]) }) as Pictures
  const tied = [
    ...[null, 0, -0, 1].map((delayNs) => resultOf('L1', [pathWith({ delayNs })])),
    ...[null, NaN, Infinity].map((dynamicRangeDb) => resultOf('L1', [], { dynamicRangeDb })),
    ...[1, 2].map((byte) => resultOf('L1', [], { pictures: pictures(byte) })),
    resultOf('L1', [], { take: { vehicle: 'van-2' } }),
    resultOf('L1', [], { take: { simulated: true } }),
    resultOf('L1', [], { notes: [''] }),
  ]
  const sorted = new Random(1).shuffled(tied).sort(standingOrder)
  for (const [i, a] of sorted.entries()) {
    for (const [j, b] of sorted.entries())
      expect(Math.sign(standingOrder(a, structuredClone(b)))).toBe(Math.sign(i - j))
  }
})

test('L10 does not come before L2, and 007 is not 7', () => {
  const ids = [
    '0',
    '007',
    '7',
    '10',
    '99999999999999999998',
    '99999999999999999999',
    'L',
    'L2',
    'L2-b',
    'L10',
    'a',
    '青山',
  ]
  expect(naturallySorted(new Random(1).shuffled(ids), (id) => [id])).toEqual(ids)
})
