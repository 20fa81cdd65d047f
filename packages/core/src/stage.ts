import type { Message, MessageType } from '@polarstream/schemas'

/** Names a message that the runner can hand back later: an offset on Kafka, a number in one process. */
export type MessageRef = string

/** What a runner lends to a stage for one call. */
export interface StageContext {
  /** The messages, in the order asked. */
  load(refs: MessageRef[]): Promise<Message[]>
  emit(message: Message): void
  /** Refuses a message, this one or one held earlier: a dead letter on Kafka, a warning in one process. */
  refuse(ref: MessageRef, reason: string): void
}

/**
 * A stage that gathers messages under a key. It knows no broker, file or clock.
 * Its state is small plain JSON that holds references, never samples, so a runner can store it and drop the samples.
 */
export interface GatheringStage<Input extends MessageType, State> {
  readonly name: string
  readonly accepts: readonly Input[]
  /** All messages of one key must reach one instance. */
  keyOf(message: Message<Input>): string
  /** Returns the new state; it may change the old one in place. */
  handle(state: State | undefined, message: Message<Input>, ref: MessageRef, context: StageContext): Promise<State>
  /** No more is expected for now: emit what can be made of the state. Late messages may still follow. */
  settle(state: State, context: StageContext): Promise<State>
  /**
   * `open`: it waits for messages, and must be settled if none come. `settled`: unfinished, but reported.
   * `done`: only duplicates or a revised take can follow, so its samples need not stay at hand.
   */
  phaseOf(state: State): 'open' | 'settled' | 'done'
  /** The messages that the state refers to. */
  refsOf(state: State): MessageRef[]
}

/** The messages that the aggregator reads and writes, and so all that a display needs. */
export type ResultMessage = Message<'LocationResult' | 'AreaResult' | 'Progress' | 'Exclusion'>

/** The end of the flow. Messages may come twice, and in any order but that of one area's results. */
export interface ResultSink {
  accept(message: ResultMessage): void
  /** Resolves when all that was accepted is safe. A runner commits offsets only then. */
  flush(): Promise<void>
}

/** One unambiguous key from ids that may hold any character. */
export const keyOf = (...parts: (string | number)[]): string => JSON.stringify(parts)

/** By code unit, so that the order is the same in every locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0)

/** Tells a duplicate from other samples under the same identity (FNV-1a). It reads about 256 bytes, however long the message. */
export function sampledDigest(bytes: Uint8Array): number {
  // An odd step visits every byte of a float in turn.
  const step = (bytes.length >> 8) | 1
  let digest = 0x811c9dc5
  for (let at = 0; at < bytes.length; at += step) digest = Math.imul(digest ^ bytes[at], 0x01000193)
  return digest >>> 0
}
