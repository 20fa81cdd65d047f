// The topology: which stage takes which message. topics.ts gives each message's topic and key.
// `analyze`, `demo`, the library, `service` and `replay` all run what stands here.
import { COMPUTATION_VERSION } from '@polarstream/core'
import type { MessageType } from '@polarstream/schemas'
import { defineStage, type Sink, type Stage } from './stage.ts'
import { DATA_TOPICS, type Topic, type TopicDefinition } from './topics.ts'

export * from './key-job.ts'
export type { AnyStage, Sink, Stage, StageFactory } from './stage.ts'
export { defineStage } from './stage.ts'
export * from './topics.ts'

/** In the order of the flow: a stage's output is read only by later stages and by the sinks. */
export const STAGES: readonly Stage[] = [
  defineStage({
    name: 'delay-profile',
    summary: 'Reduces raw snapshots to sweeps.',
    accepts: ['Snapshot'],
    recordKeyOf: (key) => JSON.parse(key).slice(0, 5).join('/'),
    // A duplicate of an older sweep is reduced again, and path extraction ignores it.
    keepDone: 512,
    usesSettings: false,
    openKeysMetric: { name: 'open_sweeps', help: 'Unfinished sweeps: receiving, or idle and reported.' },
    load: async () => {
      const { delayProfileStage } = await import('@polarstream/delay-profile')
      return () => delayProfileStage
    },
  }),
  defineStage({
    name: 'path-extraction',
    summary: 'Finds the paths of each location. It uses --estimator and --set.',
    accepts: ['Take', 'Sweep'],
    recordKeyOf: (key) => JSON.parse(key).join('/'),
    // A take can be revised at any time, and its result is then made again from the stored sweeps.
    keepDone: Infinity,
    usesSettings: true,
    computationVersion: COMPUTATION_VERSION,
    openKeysMetric: { name: 'open_locations', help: 'Unfinished takes: receiving, or idle and reported.' },
    load: async () => (await import('@polarstream/path-extraction')).pathExtractionStage,
  }),
]

const RESULTS = ['LocationResult', 'Exclusion', 'AreaResult', 'Progress'] as const

export const SINKS = [
  {
    name: 'aggregator',
    summary: 'Keeps the figures of each area up to date.',
    accepts: ['LocationResult', 'Exclusion'],
    grouped: true,
  },
  {
    name: 'influx-sink',
    summary: "Writes the results and the pipeline's health to InfluxDB, for Grafana.",
    accepts: RESULTS,
    grouped: true,
  },
  { name: 'monitor', summary: 'Serves the live page.', accepts: RESULTS, grouped: false },
] as const satisfies readonly Sink[]

export type SinkName = (typeof SINKS)[number]['name']

export const sinkNamed = (name: SinkName): Sink => SINKS.find((sink) => sink.name === name) as Sink

export function stageNamed(name: string): Stage {
  const stage = STAGES.find((stage) => stage.name === name)
  if (!stage) throw new Error(`the topology has no stage ${name}`)
  return stage
}

/** Undefined for a message that only sinks read. */
export const stageAccepting = (type: MessageType, stages = STAGES): Stage | undefined =>
  stages.find(({ accepts }) => accepts.some((accepted) => accepted === type))

/** Every topic, with one for each stage's checkpoints. */
export const TOPICS: Record<Topic, TopicDefinition> = {
  ...DATA_TOPICS,
  ...Object.fromEntries(
    STAGES.map(({ input, changelog }): [Topic, TopicDefinition] => [
      changelog,
      { partitions: DATA_TOPICS[input].partitions, retention: 'compacted' },
    ]),
  ),
}
