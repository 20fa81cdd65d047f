import { newTake } from '@polarstream/core'
import type { DeadLetter, Snapshot } from '@polarstream/schemas'
import { routeOf } from '@polarstream/topology'
import { expect, test } from 'vitest'
import { partitionOf } from './routing.ts'
import { isCompacted, topicSettings } from './topics.ts'

// The hashes are those in the tests of Kafka's Java client (UtilsTest.testMurmur2).
test.each([
  ['21', -973932308],
  ['foobar', -790332482],
  ['a-little-bit-long-string', -985981536],
  ['a-little-bit-longer-string', -1486304829],
  ['lkjh234lh9fiuh90y23oiuhsafujhadof229phr9h19h89h8', -58897971],
  ['abc', 479470107],
])("the key %s goes where Kafka's own client sends it", (key, hash) => {
  for (const partitions of [12, 2 ** 31]) expect(partitionOf(key, partitions)).toBe((hash & 0x7fffffff) % partitions)
})

test('the keys that other agents must write do not change', () => {
  const snapshot = { campaign: '青山', location: 'L1', take: 2, txPol: 'H', azimuthDeg: -15.0004 } as Snapshot
  const take = newTake({ campaign: '青山', location: 'L1', take: 2, area: 'a', vehicle: 'v' })
  expect(routeOf({ type: 'Snapshot', body: snapshot })).toEqual({
    topic: 'impulse-responses',
    key: '青山/L1/2/H/345000',
  })
  expect(routeOf({ type: 'Take', body: take })).toEqual({ topic: 'sweeps', key: '青山/L1/2' })
})

test('compaction cannot take one dead letter for another', () => {
  const keys = [
    { analysis: 'a/b', topic: 'c' },
    { analysis: 'a', topic: 'b/c' },
  ].map((ids) => routeOf({ type: 'DeadLetter', body: ids as DeadLetter }).key)
  expect(keys[0]).not.toBe(keys[1])
})

test.each(['impulse-responses', 'sweeps', 'locations', 'analyses'] as const)('%s never drops a record', (topic) => {
  expect(isCompacted(topic)).toBe(false)
  expect(topicSettings(topic).config).toMatchObject({ 'retention.ms': '-1', 'retention.bytes': '-1' })
})
