// The work of one stage on one key, as plain data that can be posted to a worker thread.
import { DirectRunner, messageOf, PolarstreamError } from '@polarstream/core'
import { type Analysis, MessageError } from '@polarstream/schemas'
import type { Stage } from './stage.ts'
import type { WholeMessage } from './topics.ts'

export interface KeyJob {
  stage: string
  analysis: Analysis
  /** All messages of the key. */
  messages: WholeMessage[]
}

export interface KeyOutcome {
  outputs: WholeMessage[]
  /** `index` is that of the refused message in the job. */
  refusals: { index: number; code: string; reason: string }[]
}

/** The code and the reason of the dead letter for a message that made a stage throw. */
export function describeFailure(error: unknown): { code: string; reason: string } {
  const known = error instanceof PolarstreamError || error instanceof MessageError
  return { code: known ? error.code : 'STAGE_FAILED', reason: `it could not be processed: ${messageOf(error)}` }
}

export async function runKeyJob(stage: Stage, { analysis, messages }: KeyJob): Promise<KeyOutcome> {
  const { outputs, refusals }: KeyOutcome = { outputs: [], refusals: [] }
  const runner = new DirectRunner((await stage.load())(analysis, { inMemory: true }), {
    forward: (message) => void outputs.push(message as WholeMessage),
    refuse: (reason, index) => refusals.push({ index, code: 'MESSAGE_CONFLICT', reason }),
  })
  const blame = (index: number) => (error: unknown) => void refusals.push({ index, ...describeFailure(error) })
  for (const [index, message] of messages.entries()) await runner.push(message).catch(blame(index))
  await runner.settle().catch(blame(messages.length - 1))
  return { outputs, refusals }
}
