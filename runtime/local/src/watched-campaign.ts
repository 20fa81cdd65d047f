import { standingTakes } from '@polarstream/agent'
import type { Campaign, CampaignLocation } from '@polarstream/campaign'
import { messageOf } from '@polarstream/core'
import type { ResultSet } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'
import type { LocalRun } from './local-run.ts'

export interface WatchOutput {
  onResult(result: LocationResult): void
  write(set: ResultSet): Promise<void>
  warn(message: string): void
}

/** A campaign that grows: each change reads its location anew, and the result files follow. */
export class WatchedCampaign {
  #campaign: Campaign | undefined
  #revision = 1
  readonly #read = new Map<string, { location: CampaignLocation; growing: boolean; dropped?: boolean }>()
  readonly #running = new Set<Promise<void>>()
  #writing = Promise.resolve()
  #unwritten = false

  constructor(
    private readonly run: LocalRun,
    private readonly output: WatchOutput,
  ) {}

  set campaign(campaign: Campaign) {
    this.#campaign = campaign
  }

  read(location: CampaignLocation, growing: boolean, dropped = false): void {
    const id = location.take.location
    this.#read.set(id, { location, growing, dropped })
    // A take's closing message uses the next revision.
    this.#revision += 2
    const running = this.run.process({ kind: 'files', location, growing, revision: this.#revision }).then((result) => {
      this.#running.delete(running)
      if (!result) return
      this.output.onResult(result)
      this.#writeSoon()
    })
    this.#running.add(running)
  }

  /** Excludes what the campaign file no longer lists, so that a renamed location counts once. Returns the ids that are back. */
  reconcile(): string[] {
    const listed = new Map(
      this.#campaign ? standingTakes(this.#campaign).map(({ take }) => [take.location, take.take]) : [],
    )
    const back: string[] = []
    for (const [id, { location, dropped }] of this.#read) {
      const stands = (listed.get(id) ?? 0) >= location.take.take
      if (dropped && stands) back.push(id)
      if (dropped || stands) continue
      const excludedReason = `take ${location.take.take} has left the campaign file; start again to forget it`
      this.read({ ...location, take: { ...location.take, excludedReason } }, false, true)
    }
    for (const id of back) this.#read.delete(id)
    return back
  }

  /** Reads the locations whose files were still changing, as `analyze` would, and writes the results a last time. */
  async finish(): Promise<ResultSet | undefined> {
    for (const { location, growing } of this.#read.values()) if (growing) this.read(location, false)
    await Promise.all(this.#running)
    await this.#writing
    return this.#write()
  }

  #writeSoon(): void {
    if (this.#unwritten) return
    this.#unwritten = true
    this.#writing = this.#writing.then(async () => {
      await new Promise((resolve) => setTimeout(resolve, 500))
      this.#unwritten = false
      // A spreadsheet may hold a file open. The next change, or the end, tries again.
      await this.#write().catch((error) => this.output.warn(messageOf(error)))
    })
  }

  async #write() {
    const campaign = this.#campaign
    const set = campaign && this.run.resultSet(campaign.id, campaign.inputs, campaign.warnings)
    if (set) await this.output.write(set)
    return set
  }
}
