import { SINKS, STAGES, type Topic, topicsOf } from '@polarstream/topology'
import type { Bus } from './bus.ts'

/** The topics that each consumer group reads. */
const INPUTS: Record<string, Topic[]> = Object.fromEntries(
  [...STAGES, ...SINKS.filter(({ grouped }) => grouped)].map(({ name, accepts }) => [name, topicsOf(accepts)]),
)

export interface Lag {
  stage: string
  topic: Topic
  /** Records that the stage has not yet committed. */
  lag: number
}

/** How far each stage is behind, over all its instances. */
export async function pipelineLag(bus: Bus, stages = Object.keys(INPUTS)): Promise<Lag[]> {
  const inputs = stages.flatMap((stage) => (INPUTS[stage] ?? []).map((topic) => ({ stage, topic })))
  return Promise.all(
    inputs.map(async ({ stage, topic }) => {
      const committed = await bus.admin.committed(bus.nameOf(stage), bus.nameOf(topic))
      const behind = (await bus.ranges(topic)).map(({ partition, low, high }) => high - (committed[partition] ?? low))
      return { stage, topic, lag: behind.reduce((sum, records) => sum + records, 0) }
    }),
  )
}
