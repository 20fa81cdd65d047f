import { PolarstreamError, suggest } from '@polarstream/core'

/** The error for a name that is not among those stored. */
export function notStored(what: string, name: string, known: Iterable<string>): PolarstreamError {
  const names = [...known].sort()
  const advice = names.length > 0 ? suggest(name, names) : 'there is none yet'
  return new PolarstreamError('NOT_FOUND', `there is no ${what}; ${advice}`)
}
