// Decides whether a Take or a Sweep is new, a duplicate or a conflict, and notes it in the state of its take.
import { createHash } from 'node:crypto'
import { describeSweep, type MessageRef, type StageContext } from '@polarstream/core'
import { firstReleaseDigest, type SweepChecksums, sweepChecksums } from '@polarstream/core/checksums'
import { canonicalJson, type Message, pointingOf, type Sweep, type Take } from '@polarstream/schemas'
import { type SweepEntry, slotOf, type TakeState } from './take-state.ts'

/** While newer fields are at their defaults, this is also the digest that the first release stored. */
const digestOf = (take: Take) =>
  createHash('sha256')
    .update(canonicalJson('Take', { ...take, revision: 0, sweepsSent: null }))
    .digest('base64')

/** Returns whether the Take is a later revision than the one in the state, or asks for its result again. */
export function acceptTake(state: TakeState, take: Take, ref: MessageRef, context: StageContext): boolean {
  const digest = digestOf(take)
  const changed = digest !== state.takeDigest
  // A take without sweeps has been sent again in full, perhaps because the broker has lost its result.
  const isResent =
    !changed && (take.problem !== null || !take.recording) && take.revision >= (state.take?.revision ?? 0)
  if (state.take && take.revision <= state.take.revision && !isResent) {
    if (changed && take.revision === state.take.revision) {
      const which = `revision ${take.revision} of take ${take.take} at location ${take.location}`
      context.refuse(ref, `${which} was already received with different contents; send it with a higher revision`)
    }
    return false
  }
  state.take = { ...take, pathList: take.pathList && { ...take.pathList, paths: [] } }
  state.takeRef = ref
  state.takeDigest = digest
  state.stale ||= changed || isResent
  return true
}

/** Whether a loaded message is the one that an entry was made for. */
export function isNotedSweep(entry: SweepEntry, { type, body }: Message): boolean {
  // A runner that keeps its messages in memory stores neither, and cannot return another message.
  if (!entry.checksums && entry.digest === undefined) return type === 'Sweep'
  if (type !== 'Sweep' || slotOf(body) !== slotOf(entry) || body.snapshots !== entry.snapshots) return false
  if (!entry.checksums) return firstReleaseDigest(body.lagSums) === entry.digest
  const checksums = sweepChecksums(body)
  return Object.entries(entry.checksums).every(([name, checksum]) => checksums[name] === checksum)
}

/** For an entry without checksums they come from its message. The first release's digest covers too few bytes. */
async function checksumsOf(entry: SweepEntry, context: StageContext): Promise<SweepChecksums | undefined> {
  if (entry.checksums) return entry.checksums
  const [stored] = await context.load([entry.ref])
  return stored && isNotedSweep(entry, stored) ? sweepChecksums(stored.body as Sweep) : undefined
}

/** Two reductions of the same samples may differ in which optional fields they have, but not in a field of both. */
async function compare(earlier: SweepEntry, sweep: Sweep, context: StageContext) {
  const known = await checksumsOf(earlier, context)
  if (!known) return earlier.digest === firstReleaseDigest(sweep.lagSums) ? 'better' : 'conflict'
  const checksums = sweepChecksums(sweep)
  const names = Object.keys(checksums)
  if (names.some((name) => name in known && known[name] !== checksums[name])) return 'conflict'
  return names.length > Object.keys(known).length ? 'better' : 'duplicate'
}

/** Returns the sweep's entry and what the sweep adds to it, unless the sweep is of no use. */
export async function acceptSweep(
  state: TakeState,
  sweep: Sweep,
  ref: MessageRef,
  context: StageContext,
  inMemory: boolean,
) {
  const slot = slotOf(sweep)
  const earlier: SweepEntry | undefined = state.sweeps[slot]
  if (earlier && earlier.snapshots > sweep.snapshots) return undefined
  if (earlier?.snapshots === sweep.snapshots) {
    const outcome = await compare(earlier, sweep, context)
    if (outcome === 'conflict') {
      const which = `the sweep ${describeSweep(sweep)} at location ${sweep.location}`
      context.refuse(ref, `${which} was already received with different samples; send a new measurement as a new take`)
      return undefined
    }
    if (outcome === 'duplicate') {
      earlier.copyRef = ref
      return { entry: earlier, adds: 'nothing' } as const
    }
  }
  const { txPol, rxPols, elements, taps, snapshots } = sweep
  // Checksums would add about a tenth to the time of `analyze`, which meets no duplicates.
  const checksums = inMemory && !earlier ? undefined : sweepChecksums(sweep)
  const entry = { txPol, ...pointingOf(sweep), rxPols, elements, taps, snapshots, ref, checksums, accounted: false }
  state.sweeps[slot] = entry
  const replaced = earlier?.ref ?? state.lost?.[slot]
  if (replaced) context.withdrawRefusal(replaced)
  delete state.lost?.[slot]
  return { entry, adds: earlier?.snapshots === snapshots ? 'fields' : 'samples' } as const
}

/** Whether all sweeps have the same optional fields. */
export function haveSameFields(entries: SweepEntry[]): boolean {
  return new Set(entries.map(({ checksums = {} }) => Object.keys(checksums).sort().join())).size <= 1
}
