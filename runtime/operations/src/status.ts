import { findLogProblems, pause, pipelineLag, type RunContext, readDeadLetters } from '@polarstream/bus'
import { compareText, counted, firstOf, LIVE_ANALYSIS } from '@polarstream/core'
import { SINKS, STAGES } from '@polarstream/topology'
import { readInventory, type StoredCampaign } from './inventory.ts'
import { listCampaigns } from './list.ts'

const POLL_MS = 500
const LISTED = 20
/** A location that was begun this long ago should have a result, even over a slow link. */
const OVERDUE_MS = 15 * 60_000
/** The pipeline gives its results without this service. */
const OPTIONAL = 'influx-sink'

export interface StageStatus {
  name: string
  state: 'up to date' | 'working' | 'stalled' | 'not running'
  instances: number
  /** Records that it has still to process, by its checkpoints. */
  backlog: number
}

export interface VanStatus {
  campaign: string
  /** Null for locations from agents of the first release that have no result yet. */
  vehicle: string | null
  locations: number
  /** Locations that it has begun to send, and that have no result yet. */
  waiting: number
  /** The location that it last began to send, and when, by the broker's clock. Null for an agent of your own. */
  lastLocation: string | null
  lastSentAt: string | null
}

export interface Status {
  stages: StageStatus[]
  vans: VanStatus[]
  deadLetters: number
  /** Whole sentences that say what is wrong and what to do. */
  attention: string[]
}

/** A stage that has a backlog is watched until it moves, or for `watchMs`. */
async function stageStatus({ bus, signal }: RunContext, name: string, watchMs: number) {
  const look = async () => {
    const lags = await pipelineLag(bus, [name])
    const position = lags.flatMap(({ partitions }) => partitions).reduce((sum, one) => sum + one.position, 0)
    return { position, backlog: lags.reduce((sum, { lag }) => sum + lag, 0) }
  }
  const group = await bus.admin.describeGroup(bus.nameOf(name))
  const instances = group.members.length
  const first = await look()
  const untilMs = performance.now() + watchMs
  let now = first
  const standsStill = () => now.backlog > 0 && now.position === first.position
  while (instances > 0 && standsStill() && performance.now() < untilMs && (await pause(POLL_MS, signal)))
    now = await look()
  const running = now.backlog === 0 ? 'up to date' : standsStill() ? 'stalled' : 'working'
  const status: StageStatus = {
    name,
    state: instances === 0 ? 'not running' : running,
    instances,
    backlog: now.backlog,
  }
  return { status, hasRun: group.state !== 'Dead' }
}

function stageAttention({ name, state, backlog }: StageStatus, hasRun: boolean, watchMs: number): string[] {
  const waiting = `${counted(backlog, 'record')} to process`
  if (state === 'stalled')
    return [`${name} has ${waiting}, and has made no progress for ${watchMs / 1000} s. Read its log.`]
  if (state !== 'not running' || (name === OPTIONAL && !hasRun)) return []
  return [`${name} is not running, and has ${waiting}. Start it with "polarstream service ${name}".`]
}

function vansOf(campaign: string, stored: StoredCampaign): VanStatus[] {
  const vans = new Map<string | null, VanStatus>()
  for (const location of new Set([...stored.takes.keys(), ...stored.sent.keys()])) {
    const sent = stored.sent.get(location)
    const result = stored.results.location(LIVE_ANALYSIS, location)?.result
    const vehicle = sent?.vehicle ?? result?.take.vehicle ?? null
    const van = vans.get(vehicle) ?? {
      campaign,
      vehicle,
      locations: 0,
      waiting: 0,
      lastLocation: null,
      lastSentAt: null,
    }
    vans.set(vehicle, van)
    van.locations++
    if (!result) van.waiting++
    const sentAt = sent && new Date(sent.atMs).toISOString()
    if (sentAt && sentAt >= (van.lastSentAt ?? '')) Object.assign(van, { lastLocation: location, lastSentAt: sentAt })
  }
  return [...vans.values()].sort((a, b) => compareText(a.vehicle ?? '', b.vehicle ?? ''))
}

export function campaignAttention(campaign: string, stored: StoredCampaign, nowMs = Date.now()): string[] {
  const live = stored.results.locations(LIVE_ANALYSIS).filter(({ status }) => status !== 'excluded')
  const idsWhere = (holds: (location: (typeof live)[number]) => boolean) =>
    live.filter(holds).map(({ result }) => result.take.location)
  const vehiclesAt = (location: string) =>
    new Set([...(stored.takes.get(location)?.values() ?? [])].map(({ vehicle }) => vehicle))
  const kinds: [string, string[], string][] = [
    [
      `were begun more than ${OVERDUE_MS / 60_000} minutes ago, and have no result`,
      stored.waiting.filter((location) => nowMs - (stored.sent.get(location)?.atMs ?? nowMs) > OVERDUE_MS),
      'Check their agents, unless a stage is behind.',
    ],
    ['have failed', idsWhere(({ status }) => status === 'failed'), 'Their verdicts say why.'],
    ['lack sweeps', idsWhere(({ status }) => status === 'partial'), 'Check that their agents have finished.'],
    [
      'are in doubt',
      idsWhere(
        ({ status, result }) => status === 'complete' && result.findings.some(({ kind }) => kind === 'measurement'),
      ),
      'Their verdicts say why.',
    ],
    [
      'have takes from different vehicles, and only the last take counts',
      idsWhere(({ result }) => vehiclesAt(result.take.location).size > 1),
      'If two crews chose one id, send one of the measurements again under another id.',
    ],
  ]
  return kinds.flatMap(([what, ids, advice]) =>
    ids.length > 0 ? [`These locations of ${campaign} ${what}: ${firstOf(ids, LISTED)}. ${advice}`] : [],
  )
}

export async function readStatus(context: RunContext, { watchMs }: { watchMs: number }): Promise<Status> {
  const names = [...STAGES, ...SINKS.filter(({ grouped }) => grouped)].map(({ name }) => name)
  const stages = await Promise.all(names.map((name) => stageStatus(context, name, watchMs)))
  const [problems, letters, inventory] = await Promise.all([
    findLogProblems(context),
    readDeadLetters(context),
    readInventory(context),
  ])
  const campaigns = [...inventory].sort(([a], [b]) => compareText(a, b))
  const unfinished = (await listCampaigns(context, inventory)).flatMap(({ campaign, analyses }) =>
    analyses.flatMap(({ name, finished }) =>
      finished ? [] : [`The replay "${name}" of ${campaign} has not finished. If it is not running, run it again.`],
    ),
  )
  const refused = `The stages have refused ${counted(letters.length, 'message')}. "polarstream dead-letters" says why.`
  return {
    stages: stages.map(({ status }) => status),
    vans: campaigns.flatMap(([campaign, stored]) => vansOf(campaign, stored)),
    deadLetters: letters.length,
    attention: [
      ...stages.flatMap(({ status, hasRun }) => stageAttention(status, hasRun, watchMs)),
      ...problems.map(({ message }) => `Kafka: ${message}.`),
      ...(letters.length > 0 ? [refused] : []),
      ...unfinished,
      ...campaigns.flatMap(([campaign, stored]) => campaignAttention(campaign, stored)),
    ],
  }
}
