import { keyOf, type MessageRef, PolarstreamError } from '@polarstream/core'
import { type Analysis, type LocationResult, type Sweep, shapedSweepId } from '@polarstream/schemas'
import { STAGES, type Stage, stageAccepting, type Topic } from '@polarstream/topology'
import { AnalysisRegistry, differingSettings } from '../analyses.ts'
import type { RunContext } from '../context.ts'
import { deadLetterWriter, ownerOf, type Refusal } from '../dead-letters.ts'
import type { KeyState } from '../gathering/changelog.ts'
import { handle, type ProcessorContext, settle } from '../gathering/processor.ts'
import type { Arrival } from '../intake.ts'
import { MessageStore } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { TopicReader } from '../partition-reader.ts'
import { liveCheckpoint } from './live-checkpoint.ts'
import { Spill } from './spill.ts'

/** Messages kept between two copies out of their fetch responses. */
const DETACH_EVERY = 32

export interface ReplayOptions {
  campaign: string
  analysis: Analysis
  /** `raw` reduces every snapshot again. `sweeps` reduces only those that the live stage has not got to. */
  from: 'sweeps' | 'raw'
  onResult(result: LocationResult): void
}

const identityOf = (sweep: Sweep) => keyOf(sweep.location, sweep.take, ...shapedSweepId(sweep))

/** The topology's stages over what is stored, one after the other and outside any group.
 * It writes results and dead letters under its own name only. */
class Replay {
  readonly #outbox: Outbox
  readonly #registry: AnalysisRegistry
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
  }

  async run(): Promise<Set<string>> {
    const { campaign, analysis } = this.options
    this.#requireSameSettings((await this.#registry.of(campaign)).get(analysis.name)?.analysis ?? analysis)
    for (const stage of STAGES) await this.#runStage(stage)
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

  async #runStage(definition: Stage): Promise<void> {
    const { context, options, spill } = this
    const stage = (await definition.load())(options.analysis)
    // What a live stage without settings has stored is valid under any analysis.
    const resumes = options.from === 'sweeps' && !definition.usesSettings
    const { states, starts } = resumes
      ? await liveCheckpoint(context, definition, options.campaign)
      : { states: new Map<string, KeyState>(), starts: [] }
    const store = new MessageStore(context, definition.input)
    const processorContext = this.#processorContext(definition, store)
    const process = async (arrival: Arrival) => {
      await handle(stage, processorContext, states, arrival)
      await this.#outbox.waitForRoom()
    }
    for await (const arrival of this.#stored(definition, store, starts)) {
      if (definition.usesSettings && !this.#started) await this.#start()
      const { type, body } = arrival.message
      if (type !== 'Sweep' || body.snapshots > (this.#reduced.get(identityOf(body)) ?? 0)) await process(arrival)
    }
    for (const ref of spill.refs(definition.accepts)) await process(spill.read(ref))
    for (const keyState of states.values()) {
      if (keyState.phase === 'open') await settle(stage, processorContext, keyState)
    }
  }

  /** A stage's messages come from its topic, and from the stages before it through the temporary file. */
  #processorContext(definition: Stage, store: MessageStore): ProcessorContext {
    const { context, options, spill } = this
    const sourceOf = (ref: MessageRef) => spill.causeOf(ref) ?? { topic: store.topic, ref }
    return {
      store: {
        keep: (ref, ...rest) => void (spill.causeOf(ref) || store.keep(ref, ...rest)),
        release: (refs) => store.release(refs),
        async load(refs) {
          const stored = await store.load(refs.filter((ref) => !spill.causeOf(ref)))
          let next = 0
          return refs.map((ref) => (spill.causeOf(ref) ? spill.read(ref).message : stored[next++]))
        },
      },
      emit: (message, cause) => {
        if (message.type === 'Sweep') this.#reduced.set(identityOf(message.body), message.body.snapshots)
        if (stageAccepting(message.type)) spill.add(message, sourceOf(cause))
        // Progress describes the vans, which a replay does not change, so only results are stored.
        if (message.type !== 'LocationResult') return
        this.#outbox.post(message)
        options.onResult(message.body)
      },
      withdrawRefusal: () => {},
      refuse: async (refused, owner, code, reason) => {
        const { topic, ref } = sourceOf(refused)
        const value = await (topic === store.topic ? store : new MessageStore(context, topic)).firstValue(ref)
        this.#writer(definition)({ ...owner, topic, ref, value, code, reason })
      },
    }
  }

  /** The campaign's messages in a stage's topic. */
  async *#stored(stage: Stage, store: MessageStore, starts: number[]): AsyncIterable<Arrival> {
    const { campaign } = this.options
    const refuse = (refusal: Refusal) => {
      if (refusal.campaign === campaign) this.#writer(stage)(refusal)
      else if (refusal.campaign === null) this.#skip(store.topic, refusal)
    }
    let count = 0
    for await (const arrival of new TopicReader(this.context, store.topic, refuse).fresh(starts)) {
      const owner = ownerOf(arrival.message).campaign as string
      if (stage.usesSettings) this.#campaignsSeen.add(owner)
      if (owner === campaign) yield arrival
      if (++count % DETACH_EVERY === 0) store.detach()
    }
  }

  #skip(topic: Topic, { ref, reason }: Refusal): void {
    this.context.log.warn({ topic, ref, reason }, 'a message of no known campaign was skipped')
  }

  #writer(stage: Stage) {
    return deadLetterWriter(this.context, this.#outbox, stage.name, this.options.analysis.name)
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
