import { PolarstreamError } from '@polarstream/core'
import { fingerprintsOf, isKnownFingerprint } from '@polarstream/schemas/codec'

/** Stops a program that finds the state of a newer release, because it might misread or overwrite it. */
export function requireKnownVersion(what: string, version: number, known: number): void {
  if (version <= known) return
  const problem = `${what} was written by a newer polarstream (version ${version}; this one reads up to ${known})`
  throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this installation`)
}

/** The schemas of the messages that stages gather, as this release writes them. */
export const GATHERED_SCHEMAS = fingerprintsOf(['Take', 'Snapshot', 'Sweep'])

/** Stops a stage that takes over from a release with newer messages, because it would drop their new fields. */
export function requireKnownSchemas(what: string, fingerprints: string[] = []): void {
  if (fingerprints.every(isKnownFingerprint)) return
  const problem = `${what} was written by a newer polarstream, whose messages have more fields`
  throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this installation`)
}
