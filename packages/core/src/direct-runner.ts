import type { Message, MessageType } from '@polarstream/schemas'
import type { GatheringStage, MessageRef, StageContext } from './stage.ts'

export interface DirectRunnerOptions {
  /** Receives each output. The runner waits for it, which gives back-pressure. */
  forward(message: Message): Promise<void> | void
  /** `index` counts the messages that were pushed, from 0. */
  refuse(reason: string, index: number): void
  /** Drops a finished key with its messages. This suits a stage that never needs finished work again. */
  forgetDone?: boolean
}

/** Runs a gathering stage by direct calls, with its messages in memory. One call at a time. */
export class DirectRunner<Input extends MessageType, State> {
  readonly #entries = new Map<string, { state?: State; messages: Map<MessageRef, Message> }>()
  #count = 0

  constructor(
    private readonly stage: GatheringStage<Input, State>,
    private readonly options: DirectRunnerOptions,
  ) {}

  async push(message: Message<Input>): Promise<void> {
    const key = this.stage.keyOf(message)
    const entry = this.#entries.get(key) ?? { state: undefined, messages: new Map() }
    const ref = String(this.#count++)
    this.#entries.set(key, entry)
    entry.messages.set(ref, message as Message)
    await this.#step(key, (context) => this.stage.handle(entry.state, message, ref, context))
  }

  /** The input has ended. */
  async settle(): Promise<void> {
    for (const [key, { state }] of this.#entries) {
      if (state && this.stage.phaseOf(state) === 'open')
        await this.#step(key, (context) => this.stage.settle(state, context))
    }
  }

  async #step(key: string, act: (context: StageContext) => Promise<State>): Promise<void> {
    const entry = this.#entries.get(key)
    if (!entry) return
    const outputs: Message[] = []
    const refuse = (ref: MessageRef, reason: string) => this.options.refuse(reason, Number(ref))
    entry.state = await act({
      load: async (refs) => refs.map((ref) => entry.messages.get(ref)),
      withdrawRefusal: () => {},
      emit: (message) => outputs.push(message),
      refuse,
      reportLost: refuse,
    })
    if (this.options.forgetDone && this.stage.phaseOf(entry.state) === 'done') this.#entries.delete(key)
    for (const output of outputs) await this.options.forward(output)
  }
}
