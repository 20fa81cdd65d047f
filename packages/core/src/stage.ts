import type { Message, MessageType } from '@polarstream/schemas'

/** Names a message that the runner can hand back later: an offset on Kafka, a number in one process. */
export type MessageRef = string

/** What a runner offers a stage during one call. */
export interface StageContext {
  /** The messages, in the order asked; undefined for one that is no longer stored. See `loadVerified`. */
  load(refs: MessageRef[]): Promise<(Message | undefined)[]>
  emit(message: Message): void
  /** Refuses a message, this one or one held earlier: a dead letter on Kafka, a warning in one process. */
  refuse(ref: MessageRef, reason: string): void
  /** Says that a message which the state refers to is no longer stored. It gets a dead letter too. */
  reportLost(ref: MessageRef, reason: string): void
  /** Says that a message is in use. If it was refused earlier, its dead letter is cleared. */
  withdrawRefusal(ref: MessageRef): void
}

/**
 * The version of the stages' checkpoints. A runner stops when it finds a higher one. Raise it for a change that older
 * code must not ignore, and let `restore` convert the older form.
 *
 * 1. The first release, which stored no version.
 * 2. Checksums of whole messages take the place of digests of a few bytes.
 */
export const STATE_VERSION = 2

/**
 * Raise this in every release that gives another LocationResult for the same messages, be it a new figure or a
 * corrected verdict. Path extraction then computes the stored results again. The first release counts as 0.
 */
export const COMPUTATION_VERSION = 2

/**
 * A stage that gathers messages under a key. It knows no broker, file or clock.
 * Its state is small plain JSON that holds references, never samples, so a runner can store it and drop the samples.
 */
export interface GatheringStage<Input extends MessageType, State> {
  /** All messages of one key must reach one instance. */
  keyOf(message: Message<Input>): string
  /** Returns the new state; it may change the old one in place. */
  handle(state: State | undefined, message: Message<Input>, ref: MessageRef, context: StageContext): Promise<State>
  /** Brings a state from a checkpoint, which may be of an older STATE_VERSION, into today's form. */
  restore?(stored: State, version: number): State
  /** No more is expected for now: emit what can be made of the state. Late messages may still follow. */
  settle(state: State, context: StageContext): Promise<State>
  /** Emits again what an older COMPUTATION_VERSION made of this state. `lastRef` is the key's latest message. */
  recompute?(state: State, lastRef: MessageRef, context: StageContext): Promise<State>
  /**
   * `open`: it waits for messages, and must be settled if none come. `settled`: unfinished, but reported.
   * `done`: only duplicates or a revised take can follow, so its samples need not be kept.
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
  /** Drops all that it has of one analysis, or with null of the whole campaign, because an operator has deleted it. */
  forget?(campaign: string, analysis: string | null): void
  /** Resolves when everything that was accepted has been stored. A runner commits offsets only then. */
  flush(): Promise<void>
}

/** One unambiguous key from ids that may hold any character. */
export const keyOf = (...parts: (string | number)[]): string => JSON.stringify(parts)

/** By code unit, so that the order is the same in every locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0)
