import { followCampaign, standingTakes } from '@polarstream/agent'
import type { Campaign, CampaignLocation } from '@polarstream/campaign'
import { messageOf, type Settings } from '@polarstream/core'
import { startMonitor } from '@polarstream/monitor'
import { printable } from '@polarstream/results'
import type { AnalyzeOptions } from '../commands/analyze.ts'
import { monitorFrom } from '../monitor-options.ts'
import { stopSignal } from '../options.ts'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { LocalRun } from './local-run.ts'
import { resultLine } from './result-line.ts'
import type { WorkerPool } from './worker-pool.ts'

const warn = (message: string) => process.stderr.write(`warning: ${printable(message)}\n`)

/** A campaign that grows: each change reads its location anew, and the result files follow. */
class WatchedCampaign {
  #campaign: Campaign | undefined
  #revision = 1
  readonly #read = new Map<string, { location: CampaignLocation; growing: boolean; dropped?: boolean; line?: string }>()
  readonly #running = new Set<Promise<void>>()
  #writing = Promise.resolve()
  #unwritten = false

  constructor(
    private readonly run: LocalRun,
    private readonly folder: string,
  ) {}

  set campaign(campaign: Campaign) {
    this.#campaign = campaign
  }

  read(location: CampaignLocation, growing: boolean, dropped = false): void {
    const id = location.take.location
    const entry = { ...this.#read.get(id), location, growing, dropped }
    this.#read.set(id, entry)
    // A take's closing message uses the next revision.
    this.#revision += 2
    const running = this.run.process({ kind: 'files', location, growing, revision: this.#revision }).then((result) => {
      this.#running.delete(running)
      if (!result) return
      const line = resultLine(result)
      if (line !== entry.line) process.stdout.write(line)
      entry.line = line
      this.#writeSoon()
    })
    this.#running.add(running)
  }

  /** Takes out what the campaign file no longer lists, lest a renamed location count twice. Gives the ids that are back. */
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

  /** Reads what had not come to rest as `analyze` would, and writes the results a last time. */
  async finish(): Promise<void> {
    for (const { location, growing } of this.#read.values()) if (growing) this.read(location, false)
    await Promise.all(this.#running)
    await this.#writing
    const set = await this.#write()
    if (set) conclude(set, this.folder)
  }

  #writeSoon(): void {
    if (this.#unwritten) return
    this.#unwritten = true
    this.#writing = this.#writing.then(async () => {
      await new Promise((resolve) => setTimeout(resolve, 500))
      this.#unwritten = false
      // A spreadsheet may hold a file open. The next change, or the end, tries again.
      await this.#write().catch((error) => warn(messageOf(error)))
    })
  }

  async #write() {
    const campaign = this.#campaign
    const set = campaign && this.run.resultSet(campaign.id, campaign.inputs, campaign.warnings)
    if (!set) return undefined
    await prepareOutput(this.folder, campaign.inputs)
    await writeOutput(this.folder, set)
    return set
  }
}

export async function watch(
  path: string,
  settings: Settings,
  pool: WorkerPool,
  options: AnalyzeOptions,
): Promise<void> {
  await prepareOutput(options.out)
  const monitor = await startMonitor(monitorFrom(options))
  try {
    const watched = new WatchedCampaign(new LocalRun(pool, settings, monitor), options.out)
    const changes = followCampaign(path, {
      signal: stopSignal(),
      warn,
      onCampaign: (campaign) => {
        watched.campaign = campaign
      },
      again: async () => watched.reconcile(),
    })
    process.stdout.write(`Live page: ${monitor.url}\n`)
    process.stderr.write(`Following ${path} until Ctrl-C.\n`)
    for await (const { location, growing } of changes) watched.read(location, growing)
    await watched.finish()
  } finally {
    await monitor.close()
  }
}
