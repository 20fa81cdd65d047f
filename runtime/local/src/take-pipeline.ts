// The topology's stages for one take, wired by direct calls.
import { DirectRunner } from '@polarstream/core'
import type { Analysis, Message } from '@polarstream/schemas'
import { STAGES, type Stage, stageAccepting } from '@polarstream/topology'

export type TakeInput = Message<'Take' | 'Snapshot' | 'Sweep'>
export type TakeOutput = Message<'Progress' | 'LocationResult'>

export interface TakePipelineOptions {
  analysis: Analysis
  pictures: boolean
  /** Every message goes through this function on its way to the next stage. */
  wire?: (message: Message) => Message
  /** Receives the messages that no stage accepts. */
  emit(message: TakeOutput): void
  warn(reason: string): void
}

/** Asks for the next message only when all that follows from the last one is done. */
export async function runTakePipeline(
  messages: AsyncIterable<TakeInput> | Iterable<TakeInput>,
  { analysis, pictures, wire = (message) => message, emit, warn }: TakePipelineOptions,
  stages: readonly Stage[] = STAGES,
): Promise<void> {
  const runners = new Map<Stage | undefined, DirectRunner<Message['type'], unknown>>()
  const forward = async (sent: Message): Promise<void> => {
    const message = wire(sent)
    const runner = runners.get(stageAccepting(message.type, stages))
    if (runner) await runner.push(message)
    else emit(message as TakeOutput)
  }
  for (const definition of stages) {
    const stage = (await definition.load())(analysis, { pictures, inMemory: true })
    const forgetDone = definition.keepDone !== Infinity
    runners.set(definition, new DirectRunner(stage, { forward, refuse: warn, forgetDone }))
  }
  for await (const message of messages) await forward(message)
  for (const runner of runners.values()) await runner.settle()
}
