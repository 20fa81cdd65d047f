import type { DeadLetter } from '@polarstream/schemas'
import { routeOf, SINKS, STAGES, type Topic, topicsOf } from '@polarstream/topology'
import type { Bus } from './bus.ts'
import type { RunContext } from './context.ts'
import { TopicReader } from './partition-reader.ts'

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

/** Every dead letter, once. */
export async function readDeadLetters(context: RunContext): Promise<DeadLetter[]> {
  const letters = new Map<string, DeadLetter>()
  for await (const { message } of new TopicReader(context, 'dead-letters').fresh()) {
    const letter = message.body as DeadLetter
    letters.set(routeOf(message).key, { ...letter, head: Uint8Array.from(letter.head) })
  }
  return [...letters.values()]
}
