import { type CampaignLocation, openLocation } from '@polarstream/campaign'
import { keyOf, messageOf, PolarstreamError, type SweepSource, type TakeSource } from '@polarstream/core'
import { type Message, type Take, validateMessage } from '@polarstream/schemas'
import { isSameReading, isSameUpload, readingOf, uploadDigest } from './digests.ts'
import type { Change } from './follow-campaign.ts'
import {
  entryText,
  fitsLayout,
  type LedgerEntry,
  nextEntry,
  onlyMovedAway,
  parseEntry,
  type Survey,
  survey,
  sweepDigest,
  sweepKey,
} from './ledger-entry.ts'
import { filesOf, stampOf } from './stamps.ts'
import type { Progress, StateFile } from './state-file.ts'
import { sweepMessages } from './take-messages.ts'

/** The connection to the servers. Each call retries through an outage, and resolves when it is acknowledged. */
export interface Uplink {
  publish(messages: Message<'Take' | 'Snapshot' | 'Sweep'>[]): Promise<void>
  /** A campaign's ledger as it is now, by location. */
  ledger(campaign: string): Promise<{ get(location: string): string | undefined }>
  enter(campaign: string, location: string, text: string): Promise<void>
}

export interface Sender {
  uplink: Uplink
  state: StateFile
  reduce: boolean
}

export type Outcome =
  /**
   * `rewritten`: the samples contradict those sent earlier, so they went as a new take.
   * `absent`: sweeps that were sent earlier and still count, but are no longer on disk.
   */
  | { kind: 'sent'; take: Take; sweeps: number; rewritten: boolean; absent: number }
  | { kind: 'unchanged' }
  /** Sent as a Take with this problem. */
  | { kind: 'failed'; problem: string }
  /** Nothing was sent, and the broker keeps what it has. */
  | { kind: 'kept'; reason: string }
  /** The sounder is still at work on its files. */
  | { kind: 'moving' }

class FilesChanged extends Error {}

/** What is known of one location before anything is sent. */
interface Upload extends Sender, Change {
  earlier: LedgerEntry | undefined
  /** From the state file. Undefined if that describes uploads to another cluster. */
  progress: Progress | undefined
}

const stateKey = ({ take }: CampaignLocation) => keyOf(take.campaign, take.location)

/** The outcome, if this very take was sent from these very files. */
function sentBefore({ progress, earlier, stamp, reduce, location }: Upload, take: Take): Outcome | undefined {
  if (progress?.finished?.stamp !== stamp || !isSameUpload(progress.finished.take, take, location)) return
  if (progress.revision !== earlier?.revision) {
    return { kind: 'kept', reason: 'another agent has sent it since; delete the state file to replace that' }
  }
  return progress.reduce === reduce ? { kind: 'unchanged' } : undefined
}

/** Stores the next entry, and notes which of its sweeps are still to be sent. */
async function announce(upload: Upload, found: Survey | undefined) {
  const { uplink, state, reduce, location, earlier, progress } = upload
  const entry = nextEntry(earlier, { listedTake: location.take.take, ...readingOf(location) }, found)
  const resumed =
    progress?.revision === earlier?.revision && progress?.reduce === reduce && entry.take === earlier?.take
  const pending = new Set(resumed ? [...progress.pending, ...(found?.added ?? [])] : Object.keys(entry.sweeps))
  await uplink.enter(location.take.campaign, location.take.location, entryText(entry))
  const note = (sent?: Take) => {
    const finished = sent && { stamp: upload.stamp, take: uploadDigest(sent, location) }
    const { lineage, revision } = entry
    state.set(stateKey(location), { lineage, revision, reduce, pending: [...pending], finished })
  }
  note()
  // Saved at once: after a crash, progress that names the previous ledger entry would be ignored.
  state.save()
  return { entry, pending, note }
}

async function sendProblem(upload: Upload, error: unknown): Promise<Outcome> {
  const { location, growing, earlier, uplink } = upload
  if (growing || (await stampOf(await filesOf(location))) !== upload.stamp) return { kind: 'moving' }
  const problem = messageOf(error)
  const stored = earlier?.listedTake === location.take.take && Object.keys(earlier.sweeps).length > 0
  if (stored && error instanceof PolarstreamError && error.code === 'FILE_MISSING') {
    return { kind: 'kept', reason: problem }
  }
  const take = { ...location.take, problem }
  if (sentBefore(upload, take)?.kind !== 'unchanged') {
    const { entry, note } = await announce(upload, undefined)
    await uplink.publish([{ type: 'Take', body: { ...take, take: entry.take, revision: entry.revision } }])
    note(take)
  }
  return { kind: 'failed', problem }
}

/** Makes the read fail if the samples are no longer those in the ledger entry. */
const verified = (sweep: SweepSource, { sweeps }: LedgerEntry): SweepSource => ({
  ...sweep,
  async read(into) {
    await sweep.read(into)
    if (sweepDigest(sweep, into) !== sweeps[sweepKey(sweep)][1]) throw new FilesChanged()
  },
})

async function sendSamples(upload: Upload, source: TakeSource, found: Survey): Promise<Outcome> {
  const { uplink, reduce, earlier, location, state } = upload
  const { entry, pending, note } = await announce(upload, found)
  const take = { ...source.take, take: entry.take, revision: entry.revision }
  const due = source.sweeps.filter((sweep) => pending.has(sweepKey(sweep)))
  if (due.length > 0) await uplink.publish([{ type: 'Take', body: { ...take, revision: entry.revision - 1 } }])
  for (const sweep of due) {
    const messages = await sweepMessages(take, verified(sweep, entry), { reduce }).catch((error: Error) => error)
    if (messages instanceof FilesChanged) return { kind: 'moving' }
    if (!Array.isArray(messages)) {
      return sendProblem({ ...upload, earlier: entry, progress: state.get(stateKey(location)) }, messages)
    }
    await uplink.publish(messages)
    pending.delete(sweepKey(sweep))
    note()
  }
  const announced = Object.keys(entry.sweeps).length
  await uplink.publish([{ type: 'Take', body: { ...take, sweepsSent: take.recording && announced } }])
  note(source.take)
  const rewritten = earlier?.listedTake === entry.listedTake && entry.take > earlier.take
  return { kind: 'sent', take, sweeps: due.length, rewritten, absent: announced - source.sweeps.length }
}

async function sendOpened(upload: Upload, source: TakeSource): Promise<Outcome> {
  const { location, earlier, stamp } = upload
  const files = await filesOf(location)
  if ((await stampOf(files)) !== stamp) return { kind: 'moving' }
  const outcome = sentBefore(upload, source.take)
  if (outcome) return outcome
  let found: Survey
  try {
    validateMessage({ type: 'Take', body: source.take })
    found = await survey(source.sweeps, earlier?.listedTake === location.take.take ? earlier.sweeps : {})
  } catch (error) {
    return sendProblem(upload, error)
  }
  if ((await stampOf(files)) !== stamp) return { kind: 'moving' }
  if (!earlier || !isSameReading(earlier, location) || !onlyMovedAway(found, earlier)) {
    return sendSamples(upload, source, found)
  }
  // Files that are moved away once sent must not take their results with them.
  if (fitsLayout(found.gone, source.take)) {
    return sendSamples(upload, source, { ...found, sweeps: { ...earlier.sweeps, ...found.sweeps }, gone: [] })
  }
  if (found.added.length > 0) return sendSamples(upload, source, found)
  return { kind: 'kept', reason: `${found.gone.length} of its sweeps are no longer on disk; raise "take" to drop them` }
}

/** Brings the broker up to date with one location's files. Only a failure of the uplink is thrown. */
export async function sendLocation(sender: Sender, change: Change): Promise<Outcome> {
  const { location, growing } = change
  const ledger = await sender.uplink.ledger(location.take.campaign)
  const earlier = parseEntry(ledger.get(location.take.location), location.take.location)
  if (earlier && earlier.listedTake > location.take.take) {
    const mend = `to replace it, give this one take: ${earlier.listedTake + 1}`
    return {
      kind: 'kept',
      reason: `take ${earlier.listedTake} has been sent, and this is take ${location.take.take}; ${mend}`,
    }
  }
  const saved = sender.state.get(stateKey(location))
  const upload = { ...sender, ...change, earlier, progress: saved?.lineage === earlier?.lineage ? saved : undefined }
  let source: TakeSource
  try {
    source = await openLocation(location, { growing })
  } catch (error) {
    return sendProblem(upload, error)
  }
  try {
    return await sendOpened(upload, source)
  } finally {
    await source.close()
  }
}
