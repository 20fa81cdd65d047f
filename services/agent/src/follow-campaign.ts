// Polls, because file-system events do not cross the network shares that sounders write to.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Campaign, type CampaignLocation, loadCampaign } from '@polarstream/campaign'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { digestOf, filesOf, stampOf } from './stamps.ts'

export interface Change {
  location: CampaignLocation
  /**
   * True if the files have been unchanged for a short time only. Open the location with `growing`, and wait if that
   * fails. If the files stay unchanged, the location comes once more with false. Then read it as `analyze` does.
   */
  growing: boolean
  /** The stamp that its files had when they stopped changing. */
  stamp: string
}

export interface FollowOptions {
  vehicle?: string
  signal: AbortSignal
  /** Files are read when they have been unchanged for `restMs`, and count as finished after `settleMs`. */
  restMs?: number
  settleMs?: number
  /** Each time the campaign file has been read. */
  onCampaign?(campaign: Campaign): void
  warn(message: string): void
  /**
   * Called at every poll. It returns the ids of the locations that must be yielded again although nothing has changed.
   */
  again?(): Promise<string[]>
}

/**
 * Returns the last take of each location, because earlier takes affect no result. `vehicle` limits it to one vehicle.
 */
export function standingTakes({ locations }: Campaign, vehicle?: string): CampaignLocation[] {
  const ascending = locations.toSorted((a, b) => a.take.take - b.take.take)
  const last = new Map(ascending.map((location) => [location.take.location, location]))
  return [...last.values()].filter(({ take }) => vehicle === undefined || take.vehicle === vehicle)
}

/** Measures for how long something has stayed unchanged. */
class QuietTimer {
  #look = ''
  #sinceMs = 0
  /** How often this look has been acted on. */
  handled = 0

  ms(look: string): number {
    if (look !== this.#look) {
      this.#look = look
      this.#sinceMs = performance.now()
      this.handled = 0
    }
    return performance.now() - this.#sinceMs
  }
}

/** Yields the locations whose files or keys are new or changed, once they have stopped changing. The signal ends it. */
export async function* followCampaign(path: string, options: FollowOptions): AsyncIterable<Change> {
  const { vehicle, signal, restMs = 1000, settleMs = 15_000, onCampaign, warn, again } = options
  const inputsTimer = new QuietTimer()
  const timers = new Map<string, QuietTimer>()
  let inputs: string[] = []
  let listed: { location: CampaignLocation; keys: string }[] = []
  let complaint = ''

  async function load(): Promise<void> {
    const campaign = await loadCampaign(path, { allowEmpty: true })
    inputs = campaign.inputs
    listed = standingTakes(campaign, vehicle).map((location) => ({
      location,
      keys: digestOf(JSON.stringify(location)),
    }))
    complaint = ''
    onCampaign?.(campaign)
  }

  async function reloadIfChanged(): Promise<void> {
    if (inputsTimer.handled > 0) return
    try {
      await load()
      inputsTimer.handled++
    } catch (error) {
      // Someone is editing it. The correction may be in a file that we do not know yet, so it is loaded at every poll.
      if (!(error instanceof PolarstreamError || 'syscall' in (error as Error))) throw error
      if (messageOf(error) !== complaint)
        warn(`${messageOf(error)}; continuing with the last valid version of the campaign`)
      complaint = messageOf(error)
    }
  }

  // It may be in the middle of being saved. If the error is still there after `restMs`, the watch ends.
  await load().catch(() => sleep(restMs).then(load))
  while (!signal.aborted) {
    for (const id of (await again?.()) ?? []) timers.delete(id)
    const startMs = performance.now()
    // Half a campaign file can be valid too, so nothing is yielded while it changes.
    const steady = inputsTimer.ms(await stampOf(inputs)) >= restMs
    if (steady) await reloadIfChanged()
    const changes: Change[] = []
    for (const { location, keys } of listed) {
      const files = await filesOf(location)
      const stamp = await stampOf(files)
      const timer = timers.get(location.take.location) ?? new QuietTimer()
      timers.set(location.take.location, timer)
      const quietMs = timer.ms(keys + stamp)
      const due = quietMs >= settleMs ? 2 : quietMs >= restMs ? 1 : 0
      if (!steady || files.length === 0 || due <= timer.handled) continue
      timer.handled = due
      changes.push({ location, growing: due === 1, stamp })
    }
    // Looking at thousands of locations takes a tenth of the time at most.
    const pauseMs = Math.max(restMs / 4, 9 * (performance.now() - startMs))
    for (const change of changes) if (!signal.aborted) yield change
    await sleep(Math.min(pauseMs, settleMs), undefined, { signal }).catch(() => {})
  }
}
