import { createHash } from 'node:crypto'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { type Outcome, StateFile, sendCampaign, watchCampaign } from '@polarstream/agent'
import { keyOf, PolarstreamError } from '@polarstream/core'
import { KafkaUplink } from '@polarstream/operations/kafka-uplink'
import { knownBrokers } from '@polarstream/transport'
import { type BusOptions, openBusFrom } from '../bus-options.ts'
import { connectionFrom } from '../connection-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { stopSignal } from '../options.ts'
import { say, warn } from '../terminal.ts'

export interface AgentOptions extends BusOptions {
  vehicle?: string
  watch?: boolean
  reduce?: boolean
  state?: string
}

/** Outside the campaign's folder, which may be read-only. One for each agent that might run beside another. */
function defaultStatePath(path: string, { vehicle = '', brokers, topicPrefix = '' }: AgentOptions): string {
  const folder = resolve(path).replace(/[\\/]campaign\.(ya?ml|json)$/, '')
  const name = createHash('sha256')
    .update(keyOf(folder, vehicle, brokers, topicPrefix))
    .digest('hex')
  const states = process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state')
  return join(states, 'polarstream', `agent-${name.slice(0, 16)}.json`)
}

function lineOf(id: string, outcome: Outcome): string | undefined {
  switch (outcome.kind) {
    case 'sent': {
      const { take, sweeps, rewritten, absent, replaces } = outcome
      const what = take.pathList ? 'path list' : sweeps > 0 ? `${sweeps} sweep${sweeps > 1 ? 's' : ''}` : 'description'
      const why = rewritten ? `; its samples or its array have changed, so this replaces take ${take.take - 1}` : ''
      const kept = absent > 0 ? `; ${absent} sent earlier are no longer on disk, and count until "take" is raised` : ''
      const other = replaces ? `; it replaces the measurement of ${replaces}` : ''
      return `${id}: ${what} sent as take ${take.take}${why}${kept}${other}`
    }
    case 'failed':
      return `${id}: failed: ${outcome.problem}`
    case 'kept':
      return `${id}: not sent, and the broker keeps its version: ${outcome.reason}`
    case 'refused':
      return `${id}: refused: ${outcome.reason}`
    default:
      return undefined
  }
}

function summaryOf(outcomes: Outcome[], sentBytes: number): string {
  const labels = {
    sent: 'sent',
    unchanged: 'sent before',
    kept: 'left as stored',
    refused: 'refused',
    failed: 'failed',
  }
  const counts = Object.entries(labels).flatMap(([kind, label]) => {
    const count = outcomes.filter((outcome) => outcome.kind === kind).length
    return count > 0 ? [`${count} ${label}`] : []
  })
  return `Locations: ${counts.join(', ') || 'none'}; ${(sentBytes / 1e6).toFixed(2)} MB acknowledged`
}

export async function runAgent(path: string, options: AgentOptions): Promise<void> {
  const { vehicle, watch, reduce = false } = options
  // A watching agent might not connect for hours, and a mistake should show now.
  const connection = connectionFrom(options)
  const signal = stopSignal()
  const state = new StateFile(options.state ?? defaultStatePath(path, options), warn)
  const fallbackBrokers = state.brokersBeside(options.brokers)
  const noteBrokers = () => state.noteBrokers(options.brokers, knownBrokers({ ...connection, fallbackBrokers }))
  const uplink = new KafkaUplink(() => openBusFrom(options, { fallbackBrokers }), signal, say)
  const outcomes = new Map<string, Outcome>()
  const report = (id: string, outcome: Outcome) => {
    noteBrokers()
    const earlier = outcomes.get(id)
    if (outcome.kind === 'moving' && !watch) say(`${id}: its files are being written; it will be tried again`)
    if (outcome.kind === 'moving' || (outcome.kind === 'unchanged' && earlier?.kind === 'sent')) return
    const line = lineOf(id, outcome)
    if (line && (outcome.kind === 'sent' || !earlier || line !== lineOf(id, earlier))) say(line)
    outcomes.set(id, outcome)
  }
  say(`${watch ? 'Watching' : 'Sending'} ${path}; progress is kept in ${state.path}`)
  try {
    await (watch ? watchCampaign : sendCampaign)(path, { uplink, state, reduce, vehicle, signal, warn, report })
  } catch (error) {
    if (!signal.aborted) throw error
    if (!watch) throw new PolarstreamError('USAGE', 'stopped before all was sent; run it again to go on')
  } finally {
    await uplink.close()
  }
  say(summaryOf([...outcomes.values()], uplink.sentBytes))
  if ([...outcomes.values()].some(({ kind }) => kind === 'failed' || kind === 'refused'))
    process.exitCode = EXIT_LEFT_OUT
}
