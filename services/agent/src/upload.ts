// The steps of an upload that read and write the ledger and the state file.
import type { CampaignLocation } from '@polarstream/campaign'
import { keyOf } from '@polarstream/core'
import type { Take } from '@polarstream/schemas'
import { isSameReading, isSameUpload, readingOf, uploadDigest } from './digests.ts'
import type { Change } from './follow-campaign.ts'
import { entryText, type LedgerEntry, nextEntry, parseEntry, type Survey } from './ledger-entry.ts'
import { originOf, otherUser, refusalOf } from './ownership.ts'
import type { Progress, StateFile } from './state-file.ts'
import type { Outcome, Uplink } from './uplink.ts'

export interface Sender {
  uplink: Uplink
  state: StateFile
  reduce: boolean
}

/** What is known of one location before anything is sent. */
export interface Upload extends Sender, Change {
  earlier: LedgerEntry | undefined
  earlierText: string | undefined
  /** From the state file. Undefined if that describes uploads to another cluster. */
  progress: Progress | undefined
}

export class IdInUse extends Error {}

export const stateKey = ({ take }: CampaignLocation) => keyOf(take.campaign, take.location)

/** The outcome, if this very take was sent from these very files. */
export function sentBefore({ progress, earlier, stamp, reduce, location }: Upload, take: Take): Outcome | undefined {
  if (progress?.finished?.stamp !== stamp || !isSameUpload(progress.finished.take, take, location)) return
  if (progress.revision !== earlier?.revision) {
    const by = earlier?.origin ? ` (${earlier.origin.vehicle})` : ''
    const advice = `to replace that, give this one take: ${(earlier?.listedTake ?? 0) + 1}`
    return { kind: 'kept', reason: `another agent${by} has sent it since; ${advice}` }
  }
  return progress.reduce === reduce ? { kind: 'unchanged' } : undefined
}

/** For a location whose files are gone. A correction of its keys then never reaches the broker, which must be said. */
export function keepStored({ earlier, location }: Upload, reason: string): Outcome {
  const origin = JSON.stringify(originOf(location.take))
  const isSamePlace = !earlier?.origin || JSON.stringify(originOf(earlier.origin)) === origin
  if (!earlier || (isSamePlace && isSameReading(earlier, location))) return { kind: 'kept', reason }
  const problem = 'its keys have changed since it was sent, and the broker keeps the old ones until its files are back'
  return { kind: 'refused', reason: `${problem}: ${reason}` }
}

/** Throws IdInUse if another vehicle has used the id. A raised `take` replaces its measurement on purpose. */
export async function requireOwnId(
  upload: Upload,
  found: Survey | undefined,
  { onlyIfKnown = false } = {},
): Promise<void> {
  const { uplink, earlier, progress } = upload
  const { take } = upload.location
  if (!earlier || progress?.revision === earlier.revision || take.take > earlier.listedTake) return
  const origin = earlier.origin ?? (await uplink.storedTake({ ...take, take: earlier.take }))
  if (!origin && onlyIfKnown) return
  const user = otherUser({ take, earlier, origin, found, sentBefore: progress !== undefined })
  if (user) throw new IdInUse(refusalOf(user, earlier))
}

/** Two vehicles may begin with one id at the same moment. The one whose entry is stored second is refused. */
async function enter(upload: Upload, text: string, found: Survey | undefined): Promise<void> {
  const { uplink, earlierText } = upload
  const { take } = upload.location
  const replaced = await uplink.enter(take.campaign, take.location, text)
  const other = replaced === earlierText ? undefined : parseEntry(replaced, take.location)
  if (!replaced || !other) return
  const differs = (key: string) => key in other.sweeps && other.sweeps[key][1] !== found?.sweeps[key][1]
  const compared = found && { ...found, altered: Object.keys(found.sweeps).filter(differs) }
  const user = otherUser({ take, earlier: other, origin: other.origin, found: compared, sentBefore: false })
  if (!user) return
  await uplink.enter(take.campaign, take.location, replaced)
  throw new IdInUse(refusalOf(user, other))
}

/** Stores the next entry, and notes which of its sweeps are still to be sent. */
export async function announce(upload: Upload, found: Survey | undefined) {
  const { state, reduce, location, earlier, progress } = upload
  const next = nextEntry(earlier, { listedTake: location.take.take, ...readingOf(location) }, found)
  const entry = { ...next, origin: originOf(location.take), reduced: reduce }
  const resumed =
    progress?.revision === earlier?.revision && progress?.reduce === reduce && entry.take === earlier?.take
  const pending = new Set(resumed ? [...progress.pending, ...(found?.added ?? [])] : Object.keys(entry.sweeps))
  const text = entryText(entry)
  await enter(upload, text, found)
  const note = (sent?: Take) => {
    const finished = sent && { stamp: upload.stamp, take: uploadDigest(sent, location) }
    const { lineage, revision } = entry
    state.set(stateKey(location), { lineage, revision, reduce, pending: [...pending], finished })
  }
  note()
  // Saved at once: after a crash, progress that names the previous ledger entry would be ignored.
  state.save()
  return { entry, text, pending, note }
}
