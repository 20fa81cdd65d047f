import { PolarstreamError } from '@polarstream/core'

/** Stops a program that finds the state of a newer release, because it might misread or overwrite it. */
export function requireKnownVersion(what: string, version: number, known: number): void {
  if (version <= known) return
  const problem = `${what} was written by a newer polarstream (version ${version}; this one reads up to ${known})`
  throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this installation`)
}
