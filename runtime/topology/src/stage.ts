import type { GatheringStage } from '@polarstream/core'
import type { Analysis, MessageType } from '@polarstream/schemas'
import { type DataTopic, type RoutedType, type Topic, topicsOf } from './topics.ts'

// biome-ignore lint/suspicious/noExplicitAny: a runner never looks inside a state
export type AnyStage = GatheringStage<MessageType, any>

/**
 * With `pictures` false, a stage may leave out what only a page would show. With `inMemory`, the runner cannot lose a
 * message, so the stage need not take a checksum to recognise it later.
 */
export type StageFactory = (analysis: Analysis, options?: { pictures?: boolean; inMemory?: boolean }) => AnyStage

/** What a runner must know of a stage. */
export interface StageDefinition {
  /** Also the name of its service and of its consumer group. */
  name: string
  /** What it does, for the help text. */
  summary: string
  /** These messages must share one topic. */
  accepts: readonly RoutedType[]
  /** The key of the records that belong to one of the stage's own keys. */
  recordKeyOf?(key: string): string
  /** How many finished keys a partition remembers, so that it can recognise their duplicates. */
  keepDone: number
  /** Whether its output depends on the settings of an analysis. */
  usesSettings: boolean
  /** Set if the stage has `recompute`. Its stored keys are visited once whenever this number changes. */
  computationVersion?: number
  /** The gauge that counts its unfinished keys. */
  openKeysMetric?: { name: string; help: string }
  /** The code is loaded on demand, so that a command loads only the stages that it runs. */
  load(): Promise<StageFactory>
}

export interface Stage extends StageDefinition {
  input: DataTopic
  /** The compacted topic of its checkpoints. */
  changelog: Topic
}

export function defineStage(definition: StageDefinition): Stage {
  const [input, ...others] = topicsOf(definition.accepts)
  if (!input || others.length > 0) throw new Error(`the stage ${definition.name} must read exactly one topic`)
  return { ...definition, input, changelog: `${definition.name}-state` }
}

/** A service that reads results. It keeps no checkpoints. */
export interface Sink {
  name: string
  summary: string
  accepts: readonly RoutedType[]
  /** Whether its instances share the partitions as a consumer group. Otherwise each instance reads everything. */
  grouped: boolean
}
