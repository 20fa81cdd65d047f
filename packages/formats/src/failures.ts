import { PolarstreamError } from '@polarstream/core'

export function malformed(path: string, problem: string, cause?: unknown): PolarstreamError {
  return new PolarstreamError('FILE_MALFORMED', `${path}: ${problem}; the file is damaged, so copy or save it again`, {
    cause,
  })
}

export function truncated(path: string, problem: string): PolarstreamError {
  return new PolarstreamError(
    'FILE_TRUNCATED',
    `${path} is truncated: ${problem}; wait until it is fully written, or copy it again`,
  )
}

export function unsupported(path: string, problemAndAdvice: string): PolarstreamError {
  return new PolarstreamError('FILE_UNSUPPORTED', `${path}: ${problemAndAdvice}`)
}

/** A piece of a file, made short and printable enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text)
}
