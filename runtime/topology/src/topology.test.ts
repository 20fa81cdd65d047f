import { expect, test } from 'vitest'
import { defineStage, SINKS, STAGES, TOPICS, topicsOf } from './index.ts'

test('the topics and consumer groups that installations already have keep their names and partitions', () => {
  expect(Object.fromEntries(Object.entries(TOPICS).map(([name, { partitions }]) => [name, partitions]))).toMatchObject({
    'impulse-responses': 12,
    sweeps: 12,
    locations: 4,
    areas: 4,
    progress: 1,
    'dead-letters': 1,
    analyses: 1,
    'agent-ledger': 8,
    'delay-profile-state': 12,
    'path-extraction-state': 12,
  })
  expect(Object.fromEntries([...STAGES, ...SINKS].map(({ name, accepts }) => [name, topicsOf(accepts)]))).toMatchObject(
    {
      'delay-profile': ['impulse-responses'],
      'path-extraction': ['sweeps'],
      aggregator: ['locations'],
      'influx-sink': ['locations', 'areas', 'progress'],
    },
  )
})

test('no two stages accept the same type of message', () => {
  const accepted = STAGES.flatMap(({ accepts }) => accepts)
  expect(new Set(accepted).size).toBe(accepted.length)
})

test('a stage cannot read two topics, because its checkpoint holds one offset for each partition', () => {
  expect(() => defineStage({ ...STAGES[0], accepts: ['Snapshot', 'Take'] })).toThrow(/exactly one topic/)
})
