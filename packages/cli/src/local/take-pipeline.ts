// The stages of one take, wired by direct calls: agent -> delay-profile -> path-extraction.
import { DirectRunner } from '@polarstream/core'
import { delayProfileStage } from '@polarstream/delay-profile'
import { pathExtractionStage } from '@polarstream/path-extraction'
import type { Analysis, Message } from '@polarstream/schemas'

export type TakeInput = Message<'Take' | 'Snapshot' | 'Sweep'>
export type TakeOutput = Message<'Progress' | 'LocationResult'>

export interface TakePipelineOptions {
  analysis: Analysis
  pictures: boolean
  /** Every message passes through it on its way to the next stage. */
  wire?: (message: Message) => Message
  emit(message: TakeOutput): void
  warn(reason: string): void
}

/** Asks for the next message only when all that follows from the last one is done. */
export async function runTakePipeline(
  messages: AsyncIterable<TakeInput> | Iterable<TakeInput>,
  { analysis, pictures, wire = (message) => message, emit, warn }: TakePipelineOptions,
): Promise<void> {
  const forward = async (sent: Message): Promise<void> => {
    const message = wire(sent)
    if (message.type === 'Snapshot') await delayProfile.push(message)
    else if (message.type === 'Take' || message.type === 'Sweep') await pathExtraction.push(message)
    else emit(message as TakeOutput)
  }
  const delayProfile = new DirectRunner(delayProfileStage, { forward, refuse: warn, forgetDone: true })
  const pathExtraction = new DirectRunner(pathExtractionStage(analysis, { pictures }), { forward, refuse: warn })
  for await (const message of messages) await forward(message)
  await delayProfile.settle()
  await pathExtraction.settle()
}
