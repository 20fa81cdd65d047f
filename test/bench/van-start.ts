// What a new van downloads to send one location to a campaign that first-release vans have filled.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startKafkaBehindLink } from '../support/cluster.ts'
import { fillLedger } from '../support/filled-ledger.ts'
import { Installation } from '../support/installation.ts'
import { rdkafkaEnv } from '../support/stack.ts'
import { simulateInto } from '../support/stored-campaign.ts'
import { TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const LIMIT_BYTES = 1e6

const scratch = mkdtempSync(join(tmpdir(), 'polarstream-'))
const { kafka, link, env } = await startKafkaBehindLink()
const site = await Installation.open(kafka, { ...(await rdkafkaEnv()), XDG_STATE_HOME: scratch })
const indexRecords = async () => (await site.bus.ranges('agent-index')).reduce((sum, { high }) => sum + high, 0)
try {
  for (const locations of [2000, 20_000]) {
    const campaign = `stored-${locations}`
    const ledgerBytes = await fillLedger(site.bus, campaign, 0, locations)
    const before = await indexRecords()
    const aggregator = site.service('aggregator')
    await until('the ledger is indexed', async () => (await indexRecords()) > before)
    for (let seen = before; seen !== (await indexRecords()); await sleep(3000)) seen = await indexRecords()
    await aggregator.stop()
    for (const [index, transport] of TRANSPORTS.entries()) {
      const folder = await simulateInto(join(scratch, campaign), { campaign, locations: 2 })
      const downBefore = link.bytes.down
      const run = site.start(['agent', folder, '--vehicle', `van-${index + 1}`, '--transport', transport], env)
      if ((await run.exited) !== 0) throw new Error(run.stderr)
      const bytes = link.bytes.down - downBefore
      const stored = `${locations} stored locations (${(ledgerBytes / 1e6).toFixed(1)} MB of ledger)`
      console.log(`${stored}, ${transport}: ${(bytes / 1e3).toFixed(0)} kB downloaded; the limit is 1000 kB`)
      if (bytes >= LIMIT_BYTES) process.exitCode = 1
    }
  }
} finally {
  await site.close()
  await Promise.all([link.close(), kafka.remove()])
  rmSync(scratch, { recursive: true, force: true })
}
