// One campaign on three brokers, recorded while seeded faults strike, and then compared with `analyze`.
import assert from 'node:assert/strict'
import { cpSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { loadCampaign, locationFiles } from '@polarstream/campaign'
import { Random } from '@polarstream/core'
import type { WholeMessage } from '@polarstream/topology'
import { awaitReplicas, type TestCluster } from './cluster.ts'
import { Installation } from './installation.ts'
import { Fleet, REDUCING_VAN, VANS } from './soak-fleet.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from './stored-campaign.ts'
import { until } from './until.ts'

/** The cluster needs a link for each van, and one for half of the services. */
export const SOAK_LINKS = VANS.length + 1
export const FAULTS_A_ROUND = 10
const CAMPAIGN = 'soak'
const RECOVERY_MS = 300_000

type Fault = [name: string, strike: (random: Random) => Promise<unknown>]

/** Each strikes one broker at a time, as the cluster can lose no more. */
function brokerFaults(cluster: TestCluster): Record<'kill' | 'freeze' | 'roll', Fault> {
  const pick = (random: Random) => cluster.nodes[random.index(cluster.nodes.length)]
  return {
    kill: ['kill -9 of a broker', (random) => pick(random).restart('SIGKILL')],
    freeze: [
      'a broker freezes until it is replaced',
      async (random) => {
        const node = pick(random)
        node.freeze()
        await sleep(random.uniform(10_000, 16_000))
        node.thaw()
      },
    ],
    roll: [
      'rolling restart of all brokers',
      async (random) => {
        for (const node of random.shuffled(cluster.nodes)) await node.restart().then(() => awaitReplicas(cluster))
      },
    ],
  }
}

/** The van's copy of a campaign, into which each location's files come when it is "recorded". */
async function recorder(source: string, folder: string) {
  const files = await Promise.all((await loadCampaign(source)).locations.map((location) => locationFiles(location)))
  cpSync(source, folder, { recursive: true })
  const inVan = (file: string) => join(folder, relative(source, file))
  for (const file of files.flat()) rmSync(inVan(file))
  return (index: number) => {
    for (const file of files[index]) {
      mkdirSync(dirname(inVan(file)), { recursive: true })
      cpSync(file, join(folder, 'incoming'))
      renameSync(join(folder, 'incoming'), inVan(file))
    }
  }
}

/** For each location, the messages that its van sends. */
async function messagesAsSent(folder: string): Promise<WholeMessage[][]> {
  const [raw, reduced] = [await messagesOf(folder), await messagesOf(folder, true)]
  const isReduced = ([{ type, body }]: WholeMessage[]) => type === 'Take' && body.vehicle === REDUCING_VAN
  return raw.map((messages, index) => (isReduced(messages) ? reduced[index] : messages))
}

interface SoakOptions {
  seed: number
  rounds: number
  scratch: () => string
  onRound?(round: number): void
}

/**
 * In each round the vans record locations while ten faults strike, several at once: one at the brokers, four at the
 * services, one at an agent, two black holes, and two sets of duplicates. Returns how often each kind struck.
 */
export async function soak(cluster: TestCluster, { seed, rounds, scratch, onRound }: SoakOptions) {
  const perRound = 2 * VANS.length
  const source = await simulateInto(scratch(), { campaign: CAMPAIGN, seed, locations: perRound * rounds })
  const [messages, folder] = [await messagesAsSent(source), scratch()]
  const record = await recorder(source, folder)
  const site = await Installation.open({ ...cluster.nodes[0], ...cluster })
  const fleet = new Fleet(site, cluster.uplinks, folder)
  const counts: Record<string, number> = {}

  const blackHole: Fault = [
    'black hole on a link',
    async (random) => {
      const { link } = cluster.uplinks[random.index(SOAK_LINKS)]
      link.blackHole()
      await sleep(random.uniform(500, 6000))
      link.restore()
    },
  ]
  let recorded = 0
  const duplicates: Fault = [
    'half of a location sent again, shuffled',
    async (random) => {
      const [take, ...rest] = messages[Math.max(0, recorded - 1 - random.index(perRound))]
      await site.publish([take])
      await site.publish(random.shuffled(rest).slice(0, rest.length / 2))
    },
  ]
  const serviceFaults: Fault[] = [
    ['kill -9 of a service', (random) => fleet.replaceService(random, 'SIGKILL')],
    ['a service leaves and joins', (random) => fleet.replaceService(random, 'SIGTERM')],
    ['a service freezes past its session', (random) => fleet.freezeService(random)],
  ]
  const agentKill: Fault = ['kill -9 of an agent', (random) => fleet.killAgent(random)]
  const { kill, freeze, roll } = brokerFaults(cluster)
  const deck = new Random(seed).shuffled([kill, kill, kill, freeze, freeze, freeze, roll])

  /** Each series of faults has its own generator, so the choices depend on the seed and not on the timing. */
  async function strikeInTurn(faults: Fault[], random: Random): Promise<void> {
    for (const [name, strike] of faults) {
      await sleep(random.uniform(200, 12_000 / faults.length))
      counts[name] = (counts[name] ?? 0) + 1
      await strike(random)
    }
  }

  async function recordRound(): Promise<void> {
    for (let count = 0; count < perRound; count++, await sleep(2500)) record(recorded++)
  }

  /** The pipeline must work through the faults, and not only after them. */
  const resultsFor = (locations: number) =>
    until(
      `${locations} locations have results`,
      async () => {
        fleet.assertNoneDied()
        const results = await site.stored('LocationResult')
        return (
          new Set(results.flatMap(({ status, take }) => (status === 'complete' ? take.location : []))).size >= locations
        )
      },
      RECOVERY_MS,
    )

  try {
    await fleet.start()
    for (let round = 0; round < rounds; round++) {
      const fourServiceFaults = new Random(seed, round).shuffled([...serviceFaults, serviceFaults[0]])
      const series = [
        [deck[round % deck.length]],
        fourServiceFaults,
        [agentKill],
        [blackHole, blackHole],
        [duplicates, duplicates],
      ]
      await Promise.all([
        recordRound(),
        ...series.map((faults, at) => strikeInTurn(faults, new Random(seed, round, at))),
      ])
      await awaitReplicas(cluster)
      await resultsFor(perRound * (round - 1))
      onRound?.(round + 1)
    }
    await resultsFor(perRound * rounds)
    const out = scratch()
    const { code, stderr } = await site.cli('export', CAMPAIGN, '--out', out)
    assert.equal(code, 0, stderr)
    assertSameResults(out, await analyzed(source))
    await awaitAreas(site, CAMPAIGN)
    assert.deepEqual(await site.stored('DeadLetter'), [])
    fleet.assertNoneDied()
    return counts
  } catch (error) {
    console.error(fleet.recentLogs())
    throw error
  } finally {
    await site.close()
  }
}
