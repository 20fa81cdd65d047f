// The first step of a replay reads the stored messages once, to learn where those of each take are.
import { firstOf, keyOf, type MessageRef, PolarstreamError } from '@polarstream/core'
import type { Analysis, Take } from '@polarstream/schemas'
import { type AnyStage, STAGES, type Stage, type WholeMessage } from '@polarstream/topology'
import { type RunContext, withRetry } from '../context.ts'
import { ownerOf, type Refusal, withHeadOnly } from '../dead-letters.ts'
import { reportedResults } from '../gathering/reported-results.ts'
import { MessageStore, parseRef } from '../message-store.ts'
import { TopicReader } from '../partition-reader.ts'
import { liveCheckpoint } from './live-checkpoint.ts'
import { RawCoverage } from './raw-coverage.ts'
import { addRef, type PackedRefs, type ReplayTask } from './task.ts'

const LISTED = 20

/** By the name of the stage: the end of each partition of its input. */
export type InputEnds = Record<string, number[]>

export interface PlanOptions {
  campaign: string
  analysis: Analysis
  /** `raw` reduces every snapshot again. `sweeps` reduces only those that the live stage has not got to. */
  from: 'sweeps' | 'raw'
  /** Called for each message that is read, of any campaign. */
  onRead(topic: string): void
}

interface PlannedTake {
  location: string
  take: number
  hasTakeMessage: boolean
  /** Some message of it lies beyond the ends of the plan before. */
  isNew: boolean
  /** By the name of the stage, then by its key. */
  inputs: Map<string, Map<string, PackedRefs>>
}

export async function inputEnds(context: RunContext): Promise<InputEnds> {
  const ends: InputEnds = {}
  for (const { name, input } of STAGES) {
    ends[name] = (await withRetry(context, () => context.bus.ranges(input))).map(({ high }) => high)
  }
  return ends
}

export class ReplayPlan {
  /** All that lies before these offsets is covered. */
  ends: InputEnds = {}
  readonly campaignsSeen = new Set<string>()
  /** The campaign's messages that cannot be read. */
  readonly refusals: (Refusal & { stage: string })[] = []
  /** What the replay cannot do as it was asked to. */
  readonly warnings: string[] = []
  /** The locations that vans sent as sweeps, in a replay from raw data. */
  reducedByVans: string[] = []
  readonly #takes = new Map<string, PlannedTake>()

  /** With `covered`, the plan has only the takes for which something has come since. */
  constructor(
    private readonly context: RunContext,
    private readonly options: PlanOptions,
    private readonly covered: InputEnds = {},
  ) {}

  async read(): Promise<this> {
    const { context, options } = this
    // Before the reading, so that every result that it names has been made from messages that the reading will meet.
    const reported = await reportedResults(context, options.campaign)
    this.ends = await inputEnds(context)
    const rawRanges = await withRetry(context, () => context.bus.ranges('impulse-responses'))
    const coverage = options.from === 'raw' ? new RawCoverage(rawRanges) : undefined
    for (const stage of STAGES) await this.#readInput(stage, coverage)
    if (coverage) this.#checkRawData(coverage)
    const gone = [...reported].filter(([location, { take }]) => !this.#takes.get(keyOf(location, take))?.hasTakeMessage)
    if (gone.length > 0) {
      const names = firstOf(gone.map(([location]) => location).sort(), LISTED)
      this.warnings.push(`the latest take of ${names} is no longer in ${context.bus.nameOf('sweeps')}; send it again`)
    }
    return this
  }

  /** The takes that a retake has not replaced. */
  get #current(): PlannedTake[] {
    const takes = [...this.#takes.values()]
    const latest = new Map<string, number>()
    for (const { location, take, hasTakeMessage } of takes) {
      if (hasTakeMessage) latest.set(location, Math.max(take, latest.get(location) ?? 0))
    }
    return takes.filter(({ location, take }) => take >= (latest.get(location) ?? 0))
  }

  get locations(): number {
    return this.#current.filter(({ hasTakeMessage }) => hasTakeMessage).length
  }

  get tasks(): ReplayTask[] {
    const byStage = ({ inputs }: PlannedTake) => [...inputs].map(([stage, keys]) => [stage, [...keys.values()]])
    return this.#current
      .filter(({ isNew }) => isNew)
      .map((take) => ({ location: take.location, inputs: Object.fromEntries(byStage(take)) }))
  }

  async #readInput(definition: Stage, coverage: RawCoverage | undefined): Promise<void> {
    const { context, options } = this
    const stage = (await definition.load())(options.analysis)
    // What a live stage without settings has stored is valid under any analysis.
    const resumes = options.from === 'sweeps' && !definition.usesSettings
    const { unfinished, starts } = resumes
      ? await liveCheckpoint(context, definition, stage, options.campaign)
      : { unfinished: [], starts: [] }
    const store = new MessageStore(context, definition.input, 0)
    for (const refs of unfinished) {
      for (const [at, message] of (await store.loadExisting(refs)).entries()) {
        const isOurs = message && definition.accepts.some((type) => type === message.type)
        if (isOurs) this.#add(definition, stage, message as WholeMessage, refs[at])
      }
    }
    const refuse = (refusal: Refusal) => this.#refuse(definition, refusal)
    for await (const { message, ref } of new TopicReader(context, definition.input, refuse).fresh(starts)) {
      options.onRead(definition.input)
      const campaign = ownerOf(message).campaign as string
      if (definition.usesSettings) this.campaignsSeen.add(campaign)
      if (campaign !== options.campaign) continue
      this.#add(definition, stage, message, ref)
      coverage?.note(message)
    }
  }

  #add({ name }: Stage, stage: AnyStage, message: WholeMessage, ref: MessageRef): void {
    const { campaign, location, take } = message.body as Take
    if (campaign !== this.options.campaign) return
    const id = keyOf(location, take)
    const planned = this.#takes.get(id) ?? { location, take, hasTakeMessage: false, isNew: false, inputs: new Map() }
    const { partition, offsets } = parseRef(ref)
    planned.hasTakeMessage ||= message.type === 'Take'
    planned.isNew ||= Math.max(...offsets) >= (this.covered[name]?.[partition] ?? 0)
    const keys = planned.inputs.get(name) ?? new Map<string, PackedRefs>()
    const key = stage.keyOf(message)
    const refs = keys.get(key) ?? []
    addRef(refs, ref)
    planned.inputs.set(name, keys.set(key, refs))
    this.#takes.set(id, planned)
  }

  #refuse({ name }: Stage, refusal: Refusal): void {
    const { campaign, topic, ref, reason } = refusal
    if (campaign === this.options.campaign) this.refusals.push({ ...withHeadOnly(refusal), stage: name })
    else if (campaign === null)
      this.context.log.warn({ topic, ref, reason }, 'a message of no known campaign was skipped')
  }

  #checkRawData(coverage: RawCoverage): void {
    const lacking = (mayHaveExpired: boolean) =>
      this.#current
        .filter(({ location, take }) => coverage.lacking.get(keyOf(location, take)) === mayHaveExpired)
        .map(({ location }) => location)
        .sort()
    this.reducedByVans = lacking(false)
    const expired = lacking(true)
    if (expired.length === 0) return
    const cause = `has expired from ${this.context.bus.nameOf('impulse-responses')}, unless a van reduced it itself`
    if (!coverage.hasSnapshots) {
      const advice = 'replay it --from sweeps, or send its files again'
      throw new PolarstreamError('NOT_FOUND', `the raw data of "${this.options.campaign}" ${cause}; ${advice}`)
    }
    this.warnings.push(`raw data of ${firstOf(expired, LISTED)} ${cause}; the stored sweeps were used in its place`)
  }
}
