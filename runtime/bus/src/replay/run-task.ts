import type { MessageRef } from '@polarstream/core'
import { type Analysis, type LocationResult, MessageError } from '@polarstream/schemas'
import {
  type KeyJob,
  type KeyOutcome,
  STAGES,
  type Stage,
  stageAccepting,
  type Topic,
  type WholeMessage,
} from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import { deadLetterWriter, ownerOf } from '../dead-letters.ts'
import { MessageStore } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { sweepKeyOf } from './raw-coverage.ts'
import { type PackedRefs, type ReplayTask, unpackRefs } from './task.ts'

/** Where the stages compute. */
export interface Workers {
  /** How many jobs it runs at once. */
  size: number
  run(job: KeyJob): Promise<KeyOutcome>
}

/** A message with the stored message that it is, or that it was made from. */
interface Input {
  message: WholeMessage
  topic: Topic
  ref: MessageRef
}

/** A sweep that was reduced here replaces the stored one, which an older release may have reduced differently. */
function withoutReplacedSweeps(stored: Input[], made: Input[]): Input[] {
  const snapshots = new Map<string, number>()
  for (const { message } of made)
    if (message.type === 'Sweep') snapshots.set(sweepKeyOf(message.body), message.body.snapshots)
  return stored.filter(
    ({ message: { type, body } }) => type !== 'Sweep' || body.snapshots > (snapshots.get(sweepKeyOf(body)) ?? 0),
  )
}

/** The Takes come last, and the highest revision first among them, so that the result is computed only once. */
function inOrderOfWork(inputs: Input[]): Input[] {
  const rank = ({ message }: Input) => (message.type === 'Take' ? 1 / message.body.revision : 0)
  return inputs.toSorted((a, b) => rank(a) - rank(b))
}

/** Takes the messages of one take through the stages. It writes results and dead letters under its own name only. */
export class TaskRunner {
  readonly #outbox: Outbox
  readonly #results: LocationResult[] = []
  /** The outputs of earlier stages. */
  readonly #made: Input[] = []

  constructor(
    private readonly context: RunContext,
    private readonly analysis: Analysis,
    private readonly workers: Workers,
  ) {
    this.#outbox = new Outbox(context)
  }

  /** Resolves when the results are acknowledged. */
  async run({ inputs }: ReplayTask): Promise<LocationResult[]> {
    for (const stage of STAGES) await this.#runStage(stage, inputs[stage.name] ?? [])
    await this.#outbox.flush()
    return this.#results
  }

  async #runStage(definition: Stage, storedKeys: PackedRefs[]): Promise<void> {
    const { keyOf } = (await definition.load())(this.analysis)
    const madeByKey = new Map<string, Input[]>()
    for (const input of this.#made.filter(({ message }) => stageAccepting(message.type) === definition)) {
      const key = keyOf(input.message)
      madeByKey.set(key, [...(madeByKey.get(key) ?? []), input])
    }
    const topic = definition.input
    const store = new MessageStore(this.context, topic, 0)
    // One key at a time, so that only one sweep's raw data is in memory.
    for (const refs of storedKeys.map(unpackRefs)) {
      const stored = (await store.load(refs)).map((message, at) => ({ message, topic, ref: refs[at] }) as Input)
      const key = keyOf(stored[0].message)
      const made = madeByKey.get(key) ?? []
      madeByKey.delete(key)
      await this.#runKey(definition, [...withoutReplacedSweeps(stored, made), ...made])
    }
    for (const made of madeByKey.values()) await this.#runKey(definition, made)
  }

  async #runKey({ name }: Stage, given: Input[]): Promise<void> {
    const { context, analysis } = this
    const inputs = inOrderOfWork(given)
    const messages = inputs.map(({ message }) => message)
    const { outputs, refusals } = await this.workers.run({ stage: name, analysis, messages })
    const last = inputs.length - 1
    for (const message of outputs) {
      if (stageAccepting(message.type)) this.#made.push({ ...inputs[last], message })
      // Progress describes the vans, which a replay does not change, so only results are stored.
      if (message.type !== 'LocationResult') continue
      try {
        this.#outbox.post(message)
        this.#results.push(message.body)
      } catch (error) {
        if (!(error instanceof MessageError)) throw error
        refusals.push({ index: last, code: error.code, reason: `its result cannot be stored: ${error.message}` })
      }
    }
    const writeLetter = deadLetterWriter(context, this.#outbox, name, analysis.name)
    for (const { index, code, reason } of refusals) {
      const { message, topic, ref } = inputs[index]
      const value = await new MessageStore(context, topic, 0).firstValue(ref)
      writeLetter({ ...ownerOf(message), topic, ref, value, code, reason })
    }
  }
}
