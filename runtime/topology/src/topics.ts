// Which topic holds each message, and under which key.
import { keyOf } from '@polarstream/core'
import { type Message, type MessageBodies, type MessageType, sweepId } from '@polarstream/schemas'

export interface TopicDefinition {
  partitions: number
  /**
   * `forever` is never compacted, because checkpoints point at its offsets and the last record of a key need not be
   * the valid one. `compacted` keeps the last record of each key.
   */
  retention: 'forever' | 'week' | 'compacted'
  /** Only the command that needs it creates it. */
  onDemand?: boolean
}

/** The topics of messages and of internal records. Each stage adds a topic for its checkpoints. */
export const DATA_TOPICS = {
  'impulse-responses': { partitions: 12, retention: 'forever' },
  sweeps: { partitions: 12, retention: 'forever' },
  locations: { partitions: 4, retention: 'forever' },
  areas: { partitions: 4, retention: 'compacted' },
  progress: { partitions: 1, retention: 'week' },
  'dead-letters': { partitions: 1, retention: 'compacted' },
  analyses: { partitions: 1, retention: 'forever' },
  'agent-ledger': { partitions: 8, retention: 'compacted' },
  'agent-index': { partitions: 8, retention: 'compacted' },
  'replay-tasks': { partitions: 12, retention: 'week', onDemand: true },
} as const satisfies Record<string, TopicDefinition>

export type DataTopic = keyof typeof DATA_TOPICS

/** A topic's name without the prefix. */
export type Topic = DataTopic | `${string}-state`

/** A fragment has no route of its own: it follows the message that it is a part of. */
export type RoutedType = Exclude<MessageType, 'Fragment'>
export type WholeMessage = Message<RoutedType>

const takeKey = ({ campaign, location, take }: MessageBodies['Take' | 'Sweep' | 'Snapshot']) =>
  `${campaign}/${location}/${take}`

/**
 * The keys that agents write are ids joined by slashes. They only choose a partition, so a collision does no harm.
 * The keys of compacted topics decide what is kept, so they are unambiguous.
 */
const ROUTES: { [T in RoutedType]: { topic: DataTopic; key(body: MessageBodies[T]): string } } = {
  Snapshot: {
    topic: 'impulse-responses',
    key: (body) => `${takeKey(body)}/${sweepId(body).join('/')}`,
  },
  Take: { topic: 'sweeps', key: takeKey },
  Sweep: { topic: 'sweeps', key: takeKey },
  LocationResult: { topic: 'locations', key: ({ take }) => take.campaign },
  Exclusion: { topic: 'locations', key: ({ campaign }) => campaign },
  Deletion: { topic: 'locations', key: ({ campaign }) => campaign },
  Progress: { topic: 'progress', key: ({ campaign }) => campaign },
  AreaResult: { topic: 'areas', key: ({ campaign, analysis, area }) => keyOf(campaign, analysis.name, area) },
  DeadLetter: {
    topic: 'dead-letters',
    key: ({ stage, analysis, topic, partition, offset }) => keyOf(stage, analysis, topic, partition, offset),
  },
}

export interface Route {
  topic: Topic
  key: string
}

export function routeOf<T extends RoutedType>({ type, body }: { type: T; body: MessageBodies[T] }): Route {
  const { topic, key } = ROUTES[type]
  return { topic, key: key(body) }
}

/** The topics that hold these types of message, each named once. */
export const topicsOf = (types: readonly RoutedType[]): DataTopic[] => [
  ...new Set(types.map((type) => ROUTES[type].topic)),
]
