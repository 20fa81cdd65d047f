// Full-size traffic for the benchmarks, without simulating every location anew.
import { takeMessages } from '@polarstream/agent'
import type { WholeMessage } from '@polarstream/bus'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'

/** The Take and the samples of one simulated location of the paper's size, V pass first. */
export async function fullSizeLocation(reduce: boolean): Promise<WholeMessage[]> {
  const messages = []
  for await (const message of takeMessages(simulateTake(simulatedCampaign({ locations: 1 })[0]), { reduce })) {
    messages.push(message)
  }
  return messages.slice(0, -1)
}

export function withFields(messages: WholeMessage[], fields: object): WholeMessage[] {
  return messages.map(({ type, body }) => ({ type, body: { ...body, ...fields } }) as WholeMessage)
}
