import { openLocation } from '@polarstream/campaign'
import { messageOf, PolarstreamError, type SweepSource, type TakeSource } from '@polarstream/core'
import { validateMessage } from '@polarstream/schemas'
import { isSameReading } from './digests.ts'
import type { Change } from './follow-campaign.ts'
import {
  fitsLayout,
  type LedgerEntry,
  onlyMovedAway,
  parseEntry,
  type Survey,
  survey,
  sweepDigest,
  sweepKey,
} from './ledger-entry.ts'
import { filesOf, stampOf } from './stamps.ts'
import { isReducedAsLine, sweepMessages } from './take-messages.ts'
import type { Outcome } from './uplink.ts'
import {
  announce,
  IdInUse,
  keepStored,
  requireOwnId,
  type Sender,
  sentBefore,
  stateKey,
  type Upload,
} from './upload.ts'

class FilesChanged extends Error {}

async function sendProblem(upload: Upload, error: unknown): Promise<Outcome> {
  const { location, growing, earlier, uplink } = upload
  if (growing || (await stampOf(await filesOf(location))) !== upload.stamp) return { kind: 'moving' }
  const problem = messageOf(error)
  await requireOwnId(upload, undefined)
  const stored = earlier?.listedTake === location.take.take && Object.keys(earlier.sweeps).length > 0
  if (stored && error instanceof PolarstreamError && error.code === 'FILE_MISSING') {
    return keepStored(upload, problem)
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
  const { entry, text, pending, note } = await announce(upload, found)
  const take = { ...source.take, take: entry.take, revision: entry.revision }
  const due = source.sweeps.filter((sweep) => pending.has(sweepKey(sweep)))
  if (due.length > 0) await uplink.publish([{ type: 'Take', body: { ...take, revision: entry.revision - 1 } }])
  for (const sweep of due) {
    const messages = await sweepMessages(take, verified(sweep, entry), { reduce }).catch((error: Error) => error)
    if (messages instanceof FilesChanged) return { kind: 'moving' }
    if (!Array.isArray(messages)) {
      return sendProblem(
        { ...upload, earlier: entry, earlierText: text, progress: state.get(stateKey(location)) },
        messages,
      )
    }
    await uplink.publish(messages)
    pending.delete(sweepKey(sweep))
    note()
  }
  const announced = Object.keys(entry.sweeps).length
  await uplink.publish([{ type: 'Take', body: { ...take, sweepsSent: take.recording && announced } }])
  note(source.take)
  const rewritten = earlier?.listedTake === entry.listedTake && entry.take > earlier.take
  const replaces =
    entry.take !== earlier?.take && earlier?.origin?.vehicle !== take.vehicle ? earlier?.origin?.vehicle : undefined
  return { kind: 'sent', take, sweeps: due.length, rewritten, absent: announced - source.sweeps.length, replaces }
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
  await requireOwnId(upload, found)
  if (!earlier || !isSameReading(earlier, location) || !onlyMovedAway(found, earlier)) {
    return sendSamples(upload, source, found)
  }
  // Moving files elsewhere after they were sent must not remove their sweeps from the results.
  if (fitsLayout(found.gone, source.take)) {
    return sendSamples(upload, source, { ...found, sweeps: { ...earlier.sweeps, ...found.sweeps }, gone: [] })
  }
  if (found.added.length > 0) return sendSamples(upload, source, found)
  return keepStored(upload, `${found.gone.length} of its sweeps are no longer on disk; raise "take" to drop them`)
}

async function sendListed(upload: Upload): Promise<Outcome> {
  const { location, growing, earlier, progress } = upload
  if (earlier && earlier.listedTake > location.take.take) {
    // If this agent has sent the location, it has been replaced on purpose since.
    if (!progress) await requireOwnId(upload, undefined, { onlyIfKnown: true })
    const advice = `to replace it, give this one take: ${earlier.listedTake + 1}`
    return {
      kind: 'kept',
      reason: `take ${earlier.listedTake} has been sent, and this is take ${location.take.take}; ${advice}`,
    }
  }
  let source: TakeSource
  try {
    source = await openLocation(location, { growing })
  } catch (error) {
    return sendProblem(upload, error)
  }
  try {
    const verticalLine = isReducedAsLine(source.take)
    return await sendOpened(upload, { ...source, sweeps: source.sweeps.map((sweep) => ({ ...sweep, verticalLine })) })
  } finally {
    await source.close()
  }
}

/** Brings the broker up to date with one location's files. Only a failure of the uplink is thrown. */
export async function sendLocation(sender: Sender, change: Change): Promise<Outcome> {
  const { campaign, location: id } = change.location.take
  const earlierText = (await sender.uplink.ledger(campaign, [id])).get(id)
  const earlier = parseEntry(earlierText, id)
  const saved = sender.state.get(stateKey(change.location))
  const progress = saved?.lineage === earlier?.lineage ? saved : undefined
  try {
    return await sendListed({ ...sender, ...change, earlier, earlierText, progress })
  } catch (error) {
    if (error instanceof IdInUse) return { kind: 'refused', reason: error.message }
    throw error
  }
}
