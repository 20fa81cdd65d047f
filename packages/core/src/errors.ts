/** Every error code, with whether trying again can help. */
const RETRIABLE = {
  /** A command line that makes no sense. */
  USAGE: false,
  SETTING_INVALID: false,
  /** A campaign file, logbook or column map that is wrong. */
  CAMPAIGN_INVALID: false,
  FILE_MISSING: true,
  /** Shorter than its header says; it may still be being written. */
  FILE_TRUNCATED: true,
  FILE_MALFORMED: false,
  FILE_UNSUPPORTED: false,
  /** Declares more than the stated limits. */
  FILE_OVERSIZED: false,
  /** Can be read in more than one way, and we do not guess. */
  FILE_AMBIGUOUS: false,
  /** Data that does not have the axes that the campaign file gives. */
  SHAPE_MISMATCH: false,
  /** An estimator cannot work with this sounder or these sweeps. */
  ESTIMATOR_UNFIT: false,
  /** A valid message that contradicts its location or an earlier message. */
  MESSAGE_CONFLICT: false,
  /** A campaign, location or analysis that is not stored. */
  NOT_FOUND: false,
  OUTPUT_UNWRITABLE: false,
  SERVER_UNAVAILABLE: true,
  /** Credentials, certificates or a request that a server rejects. */
  SERVER_REFUSED: false,
  /** A program or package that must be installed. */
  SETUP_NEEDED: false,
} as const

export type ErrorCode = keyof typeof RETRIABLE

/** A failure that a user can fix. Its message names the file, the field and what to do. Any other error is a bug. */
export class PolarstreamError extends Error {
  readonly retriable: boolean

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options)
    this.name = 'PolarstreamError'
    this.retriable = RETRIABLE[code]
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
