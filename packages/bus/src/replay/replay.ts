import { keyOf, type MessageRef, PolarstreamError } from '@polarstream/core'
import { type Analysis, azimuthKey, type LocationResult, type Sweep } from '@polarstream/schemas'
import { AnalysisRegistry, differingSettings } from '../analyses.ts'
import type { RunContext } from '../context.ts'
import { deadLetterWriter, type Owner, ownerOf, type Refusal } from '../dead-letters.ts'
import type { Held } from '../gathering/changelog.ts'
import { type AnyStage, handle, type Surroundings, settle } from '../gathering/gatherer.ts'
import type { Arrival } from '../intake.ts'
import { MessageStore } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { TopicReader } from '../partition-reader.ts'
import type { Topic } from '../topics.ts'
import { liveCheckpoint } from './live-checkpoint.ts'
import { Spill } from './spill.ts'

/** Messages kept between two copies out of their fetch responses. */
const DETACH_EVERY = 32

export interface ReplayOptions {
  campaign: string
  analysis: Analysis
  /** `raw` reduces every snapshot again. `sweeps` reduces only those that the live stage has not got to. */
  from: 'sweeps' | 'raw'
  delayProfile: AnyStage
  pathExtraction: AnyStage
  onResult(result: LocationResult): void
}

const identityOf = (sweep: Sweep) =>
  keyOf(sweep.location, sweep.take, sweep.txPol, azimuthKey(sweep.azimuthDeg), sweep.rxPols, sweep.elements, sweep.taps)

/** Both stages over what is stored, outside any group. It writes results and dead letters under its own name only. */
class Replay {
  readonly #outbox: Outbox
  readonly #registry: AnalysisRegistry
  readonly #raw: MessageStore
  readonly #sweeps: MessageStore
  /** Snapshots in each sweep that was reduced here. */
  readonly #reduced = new Map<string, number>()
  readonly #campaignsSeen = new Set<string>()
  #started = false

  constructor(
    private readonly context: RunContext,
    private readonly options: ReplayOptions,
    private readonly spill: Spill,
  ) {
    this.#outbox = new Outbox(context)
    this.#registry = new AnalysisRegistry(context)
    this.#raw = new MessageStore(context, 'impulse-responses')
    this.#sweeps = new MessageStore(context, 'sweeps')
  }

  async run(): Promise<Set<string>> {
    const { campaign, analysis } = this.options
    this.#requireSameSettings((await this.#registry.of(campaign)).get(analysis.name)?.analysis ?? analysis)
    await this.#reduce()
    await this.#extract()
    await this.#outbox.flush()
    if (this.#started) await this.#registry.record(campaign, analysis, 'finished')
    return this.#campaignsSeen
  }

  #requireSameSettings(stored: Analysis): void {
    const { campaign, analysis } = this.options
    const differing = differingSettings(stored, analysis).join(', ')
    if (!differing) return
    const problem = `campaign "${campaign}" already has an analysis "${stored.name}", made with ${differing}`
    throw new PolarstreamError('USAGE', `${problem}; give --analysis a new name`)
  }

  /** Not before the campaign is found, so that a misspelt id takes no name. */
  async #start(): Promise<void> {
    const { campaign, analysis } = this.options
    this.#requireSameSettings(await this.#registry.claim(campaign, analysis))
    await this.#registry.record(campaign, analysis, 'started')
    this.#started = true
  }

  async #reduce(): Promise<void> {
    const { context, options, spill } = this
    const { states, starts } =
      options.from === 'raw' ? { states: new Map(), starts: [] } : await liveCheckpoint(context, options.campaign)
    const surroundings: Surroundings = {
      store: this.#raw,
      emit: (message, cause) => {
        const sweep = message.body as Sweep
        spill.add(message, cause)
        this.#reduced.set(identityOf(sweep), sweep.snapshots)
      },
      refuse: (...refusal) => this.#refuse(options.delayProfile, this.#raw, ...refusal),
    }
    const snapshots = this.#stored(options.delayProfile, this.#raw, starts)
    await this.#gather(options.delayProfile, surroundings, states, snapshots)
  }

  async #extract(): Promise<void> {
    const { options, spill } = this
    const stage = options.pathExtraction
    const sweeps = this.#sweeps
    const surroundings: Surroundings = {
      store: {
        keep: (ref, ...rest) => void (spill.causeOf(ref) || sweeps.keep(ref, ...rest)),
        release: (refs) => sweeps.release(refs),
        async load(refs) {
          const stored = await sweeps.load(refs.filter((ref) => !spill.causeOf(ref)))
          let next = 0
          return refs.map((ref) => (spill.causeOf(ref) ? spill.read(ref).message : stored[next++]))
        },
      },
      emit: (message) => {
        // Progress is that of the vans, which a replay does not change.
        if (message.type !== 'LocationResult') return
        this.#outbox.post(message)
        options.onResult(message.body)
      },
      refuse: (ref, ...rest) => {
        const cause = spill.causeOf(ref)
        return this.#refuse(stage, cause ? this.#raw : sweeps, cause ?? ref, ...rest)
      },
    }
    await this.#gather(stage, surroundings, new Map(), this.#takesAndSweeps())
  }

  async *#takesAndSweeps(): AsyncIterable<Arrival> {
    for await (const arrival of this.#stored(this.options.pathExtraction, this.#sweeps)) {
      const { type, body } = arrival.message
      if (!this.#started) await this.#start()
      if (type !== 'Sweep' || body.snapshots > (this.#reduced.get(identityOf(body)) ?? 0)) yield arrival
    }
    for (const ref of this.spill.refs()) yield this.spill.read(ref)
  }

  async #gather(stage: AnyStage, around: Surroundings, states: Map<string, Held>, arrivals: AsyncIterable<Arrival>) {
    for await (const arrival of arrivals) {
      await handle(stage, around, states, arrival)
      await this.#outbox.room()
    }
    for (const held of states.values()) if (held.phase === 'open') await settle(stage, around, held)
  }

  /** The campaign's messages in a store's topic. */
  async *#stored(stage: AnyStage, store: MessageStore, starts?: number[]): AsyncIterable<Arrival> {
    const { campaign } = this.options
    const refuse = (refusal: Refusal) => {
      if (refusal.campaign === campaign) this.#writer(stage)(refusal)
      else if (refusal.campaign === null) this.#skip(store.topic, refusal)
    }
    let count = 0
    for await (const arrival of new TopicReader(this.context, store.topic, refuse).fresh(starts)) {
      const owner = ownerOf(arrival.message).campaign as string
      if (store === this.#sweeps) this.#campaignsSeen.add(owner)
      if (owner === campaign) yield arrival
      if (++count % DETACH_EVERY === 0) store.detach()
    }
  }

  #skip(topic: Topic, { ref, reason }: Refusal): void {
    this.context.log.warn({ topic, ref, reason }, 'a message of no known campaign was skipped')
  }

  #writer(stage: AnyStage) {
    return deadLetterWriter(this.context, this.#outbox, stage.name, this.options.analysis.name)
  }

  async #refuse(stage: AnyStage, store: MessageStore, ref: MessageRef, owner: Owner, code: string, reason: string) {
    this.#writer(stage)({ ...owner, topic: store.topic, ref, value: await store.firstValue(ref), code, reason })
  }
}

/** Analyses a stored campaign under a new name. Resolves, with the campaigns that it met, when all is acknowledged. */
export async function replayCampaign(context: RunContext, options: ReplayOptions): Promise<Set<string>> {
  const spill = new Spill()
  try {
    return await new Replay(context, options, spill).run()
  } finally {
    spill.close()
  }
}
