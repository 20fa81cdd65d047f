import { SINKS, STAGES, type Topic, topicsOf } from '@polarstream/topology'
import type { Bus } from './bus.ts'
import type { RunContext } from './context.ts'
import { checkpointPositions } from './gathering/positions.ts'

/** The topics that each consumer group reads. */
const INPUTS: Record<string, Topic[]> = Object.fromEntries(
  [...STAGES, ...SINKS.filter(({ grouped }) => grouped)].map(({ name, accepts }) => [name, topicsOf(accepts)]),
)

export interface Lag {
  stage: string
  topic: Topic
  /** Records that the stage has still to process. */
  lag: number
  /** `position` is the offset that the stage will process next. */
  partitions: { partition: number; position: number; lag: number }[]
}

type PositionsOf = (stage: string, topic: Topic) => Promise<(number | null)[]>

function lagsOf(bus: Bus, stages: string[], positionsOf: PositionsOf): Promise<Lag[]> {
  const inputs = stages.flatMap((stage) => (INPUTS[stage] ?? []).map((topic) => ({ stage, topic })))
  return Promise.all(
    inputs.map(async ({ stage, topic }) => {
      const positions = await positionsOf(stage, topic)
      const partitions = (await bus.ranges(topic)).map(({ partition, low, high }) => {
        const position = Math.max(low, positions[partition] ?? 0)
        return { partition, position, lag: Math.max(0, high - position) }
      })
      return { stage, topic, lag: partitions.reduce((sum, { lag }) => sum + lag, 0), partitions }
    }),
  )
}

/** The lag by the group's offsets. It is cheap, and it is true while the stage runs, because the stage sets them. */
export function committedLag(bus: Bus, stages: string[]): Promise<Lag[]> {
  return lagsOf(bus, stages, (stage, topic) => bus.admin.committed(bus.nameOf(stage), bus.nameOf(topic)))
}

/** How far each stage is behind, over all its instances. It is true even if a group's offsets were reset or have expired. */
export function pipelineLag(bus: Bus, stages = Object.keys(INPUTS)): Promise<Lag[]> {
  const context: RunContext = {
    bus,
    log: { info() {}, warn() {} },
    signal: new AbortController().signal,
    failFast: true,
  }
  return lagsOf(bus, stages, async (name, topic) => {
    const stage = STAGES.find((stage) => stage.name === name)
    if (!stage) return bus.admin.committed(bus.nameOf(name), bus.nameOf(topic))
    return checkpointPositions(context, stage, (await bus.ranges(topic)).length)
  })
}
