import type { Lag, TopicPartition } from '@polarstream/bus'

/** A stage that has records waiting, and finishes none for this long, has stalled. */
export const STALL_MS = 30_000
/** One partition may wait longer, while the instance works on others. */
const PARTITION_STALL_MS = 120_000
/** A longer time between two looks means that this process was computing, which is no stall. */
const LONGEST_STEP_MS = 5000

/** Tells from a stage's lag, looked at every few seconds, whether this instance has stopped making progress. */
export class StallDetector {
  /** By topic and partition: the last position, and for how long records have been waiting at it. */
  #partitions = new Map<string, { position: number; waitedMs: number }>()
  #sinceProgressMs = 0

  /** `assigned` are this instance's partitions. Returns what has stalled, if anything. */
  look(lags: Lag[], assigned: TopicPartition[], passedMs: number): string | undefined {
    const stepMs = Math.min(passedMs, LONGEST_STEP_MS)
    this.#sinceProgressMs += stepMs
    const own = assigned.flatMap(({ topic, partition }) => {
      const now = lags.find((lag) => lag.topic === topic)?.partitions[partition]
      if (!now) return []
      const name = `${topic}, partition ${partition}`
      const before = this.#partitions.get(name)
      if (before && before.position !== now.position) this.#sinceProgressMs = 0
      const waitedMs = now.lag > 0 && before?.position === now.position ? before.waitedMs + stepMs : 0
      return [{ ...now, name, waitedMs }]
    })
    this.#partitions = new Map(own.map((one) => [one.name, one]))
    const backlog = (some: typeof own) => some.reduce((sum, { lag }) => sum + lag, 0)
    const limitMs = this.#sinceProgressMs >= STALL_MS ? STALL_MS : PARTITION_STALL_MS
    const stuck = own.filter(({ waitedMs }) => waitedMs >= limitMs)
    // An instance that works through a large backlog in its other partitions has not come to these yet.
    const isBusy = limitMs === PARTITION_STALL_MS && backlog(own) >= 2 * backlog(stuck)
    if (stuck.length === 0 || isBusy) return undefined
    const seconds = Math.round(Math.min(...stuck.map(({ waitedMs }) => waitedMs)) / 1000)
    return `no progress for ${seconds} s with ${backlog(stuck)} records waiting in ${stuck.map(({ name }) => name).join('; ')}`
  }
}
