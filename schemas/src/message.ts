import type { MessageBodies } from './generated/types.ts'

export type MessageType = keyof MessageBodies

/** A message with the name of its schema. `Message<'Take' | 'Sweep'>` narrows it. */
export type Message<T extends MessageType = MessageType> = { [K in T]: { type: K; body: MessageBodies[K] } }[T]

export type MessageErrorCode = 'MESSAGE_MALFORMED' | 'MESSAGE_OVERSIZED' | 'MESSAGE_UNKNOWN_SCHEMA'

/** A message that can never be read, however often it is tried. */
export class MessageError extends Error {
  constructor(
    readonly code: MessageErrorCode,
    message: string,
  ) {
    super(message)
    this.name = 'MessageError'
  }
}

const MIB = 1024 * 1024

/** Sizes that are checked before anything is allocated. */
export const LIMITS = {
  /** One whole message, before it is cut into fragments. */
  messageBytes: 128 * MIB,
  /** All snapshots of one sweep, as complex64. */
  sweepBytes: 512 * MIB,
  /** All array entries of one message. */
  arrayItems: 1_000_000,
  elements: 256,
  taps: 2 ** 22,
  snapshots: 100_000,
  /** Pointings of one pass: azimuths, times a gimbal's tilts. */
  azimuths: 3600,
  /** Complex values in the patterns of all ports. */
  patternValues: 400_000,
  /** An id of a campaign, area, location, vehicle or analysis. */
  idChars: 200,
} as const
