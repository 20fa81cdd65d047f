// Decides whether a Take or a Sweep is new, a duplicate or a conflict, and notes it in the state of its take.
import { createHash } from 'node:crypto'
import { describeSweep, type MessageRef, type StageContext } from '@polarstream/core'
import { firstReleaseDigest, type SweepChecksums, sweepChecksums } from '@polarstream/core/checksums'
import { canonicalJson, pointingOf, type Sweep, type Take } from '@polarstream/schemas'
import { type SweepEntry, slotOf, type TakeState } from './take-state.ts'

/** While newer fields are at their defaults, this is also the digest that the first release stored. */
const digestOf = (take: Take) =>
  createHash('sha256')
    .update(canonicalJson('Take', { ...take, revision: 0, sweepsSent: null }))
    .digest('base64')

/** Returns whether the Take is a later revision than the one in the state. */
export function acceptTake(state: TakeState, take: Take, ref: MessageRef, context: StageContext): boolean {
  const digest = digestOf(take)
  const changed = digest !== state.takeDigest
  if (state.take && take.revision <= state.take.revision) {
    if (changed && take.revision === state.take.revision) {
      const which = `revision ${take.revision} of take ${take.take} at location ${take.location}`
      context.refuse(ref, `${which} came before with other contents; raise the revision`)
    }
    return false
  }
  state.take = { ...take, pathList: take.pathList && { ...take.pathList, paths: [] } }
  state.takeRef = ref
  state.takeDigest = digest
  state.stale ||= changed
  return true
}

/** The first release's digest covers few of the bytes, so its entries are checked against the message itself. */
async function checksumsOf(entry: SweepEntry, context: StageContext): Promise<SweepChecksums | undefined> {
  if (entry.checksums) return entry.checksums
  const stored = await context.find(entry.ref)
  const isSame = stored?.type === 'Sweep' && firstReleaseDigest(stored.body.lagSums) === entry.digest
  return isSame ? sweepChecksums(stored.body) : undefined
}

/** Two reductions of the same samples may differ in which optional fields they have, but not in a field of both. */
async function compare(earlier: SweepEntry, sweep: Sweep, checksums: SweepChecksums, context: StageContext) {
  const known = await checksumsOf(earlier, context)
  if (!known) return earlier.digest === firstReleaseDigest(sweep.lagSums) ? 'better' : 'conflict'
  const names = Object.keys(checksums)
  if (names.some((name) => name in known && known[name] !== checksums[name])) return 'conflict'
  return names.length > Object.keys(known).length ? 'better' : 'duplicate'
}

/** Returns the sweep's entry if the sweep is new, has more snapshots or has more fields. */
export async function acceptSweep(state: TakeState, sweep: Sweep, ref: MessageRef, context: StageContext) {
  const slot = slotOf(sweep)
  const earlier: SweepEntry | undefined = state.sweeps[slot]
  if (earlier && earlier.snapshots > sweep.snapshots) return undefined
  const checksums = sweepChecksums(sweep)
  if (earlier?.snapshots === sweep.snapshots) {
    const outcome = await compare(earlier, sweep, checksums, context)
    if (outcome === 'conflict') {
      const which = `the sweep ${describeSweep(sweep)} at location ${sweep.location}`
      context.refuse(ref, `${which} came before with other samples; send a new measurement as a new take`)
    }
    if (outcome !== 'better') return undefined
  }
  const { txPol, rxPols, elements, taps, snapshots } = sweep
  const entry = { txPol, ...pointingOf(sweep), rxPols, elements, taps, snapshots, ref, checksums, accounted: false }
  state.sweeps[slot] = entry
  if (earlier) context.withdrawRefusal(earlier.ref)
  return { entry, hasMoreFields: earlier?.snapshots === snapshots }
}

/** Whether all sweeps have the same optional fields. */
export function haveSameFields(entries: SweepEntry[]): boolean {
  return new Set(entries.map(({ checksums = {} }) => Object.keys(checksums).sort().join())).size <= 1
}
