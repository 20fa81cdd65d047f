// How far a stage has got, read from the ends of its checkpoints without the states before them.
import type { Stage } from '@polarstream/topology'
import type { PartitionRange } from '@polarstream/transport'
import type { Bus } from '../bus.ts'
import { type RunContext, withRetry } from '../context.ts'
import { readRecords } from '../records.ts'

/** Positions that are not cleaned up yet lie within the last few seconds of checkpoints, and so mostly within this. */
const FIRST_WINDOW = 32

/** What was found last time. It holds while the partition of the checkpoints has not grown. */
const found = new WeakMap<Bus, Map<string, { high: number; position: number }>>()

async function lastPosition(context: RunContext, stage: Stage, partition: number, home: PartitionRange) {
  const pattern = new RegExp(`^${partition}/(\\d+)/position/$`)
  const isLive = new Map<number, boolean>()
  for (let to = home.high, size = FIRST_WINDOW; to > home.low; to -= size, size *= 4) {
    const window = new Map<number, boolean>()
    const from = Math.max(home.low, to - size)
    for await (const { key, value } of readRecords(context, stage.changelog, home.partition, from, to)) {
      const asOf = pattern.exec(key ?? '')?.[1]
      if (asOf) window.set(Number(asOf), value !== null)
    }
    for (const [asOf, live] of window) if (!isLive.has(asOf)) isLive.set(asOf, live)
    const positions = [...isLive].flatMap(([asOf, live]) => (live ? [asOf] : []))
    if (positions.length > 0) return Math.max(...positions)
  }
  return 0
}

/** By partition of the stage's input: the offset that it will read next. */
export async function checkpointPositions(context: RunContext, stage: Stage, partitions: number): Promise<number[]> {
  const cache = found.get(context.bus) ?? new Map()
  found.set(context.bus, cache)
  const ranges = await withRetry(context, () => context.bus.ranges(stage.changelog))
  return Promise.all(
    Array.from({ length: partitions }, async (_, partition) => {
      const home = ranges[partition % ranges.length]
      const key = `${stage.name}/${partition}/${home.partition}`
      if (cache.get(key)?.high === home.high) return cache.get(key).position
      const position = await lastPosition(context, stage, partition, home)
      cache.set(key, { high: home.high, position })
      return position
    }),
  )
}
