// Decides whether an id is this vehicle's to send. Two crews may choose the same id, and the second one's measurement
// must not replace the first as if it were a retake.
import type { Take } from '@polarstream/schemas'
import type { LedgerEntry, Origin, Survey } from './ledger-entry.ts'

export function originOf({ vehicle, area, latDeg, lonDeg, headingDeg }: Origin): Origin {
  return { vehicle, area, latDeg, lonDeg, headingDeg }
}

export interface Claim {
  take: Take
  earlier: LedgerEntry
  /** Who wrote the earlier entry. Undefined if that could not be found out. */
  origin: Origin | undefined
  /** The samples on disk against the earlier entry. Undefined if they could not be read. */
  found: Survey | undefined
  /** Whether the state file shows that this agent has sent the location before. */
  sentBefore: boolean
}

/** Says who else has used the id, or returns nothing if the location is this vehicle's. */
export function otherUser({ take, earlier, origin, found, sentBefore }: Claim): string | undefined {
  const contradicts = found !== undefined && found.altered.length > 0
  if (!origin) {
    const agrees = Object.entries(found?.sweeps ?? {}).some(([key, [, digest]]) => earlier.sweeps[key]?.[1] === digest)
    return agrees && !contradicts ? undefined : 'an agent of the first release, whose vehicle cannot be found out,'
  }
  const position = origin.latDeg === null ? '' : ` at ${origin.latDeg}, ${origin.lonDeg}`
  const where = `(area ${origin.area}${position})`
  if (origin.vehicle !== take.vehicle) return `the vehicle ${origin.vehicle} ${where}`
  // Vehicles that were given no name all have the same one.
  const placed = origin.latDeg !== null && take.latDeg !== null
  const elsewhere = placed && (origin.latDeg !== take.latDeg || origin.lonDeg !== take.lonDeg)
  return elsewhere && contradicts && !sentBefore
    ? `another agent that is also called ${origin.vehicle} ${where}`
    : undefined
}

export function refusalOf(user: string, { listedTake }: LedgerEntry): string {
  return (
    `${user} has used this id. To keep both measurements, give this one another id in the campaign file. ` +
    `To replace the other on purpose, give this one take: ${listedTake + 1}`
  )
}
