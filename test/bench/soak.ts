// A campaign on three brokers under seeded faults, after which `export` must equal `analyze`. It exits with 1 if not.
// tsx test/bench/soak.ts [--faults 200] [--seed 1]
import { parseArgs } from 'node:util'
import { scratchFolders } from '../support/cli.ts'
import { startCluster } from '../support/cluster.ts'
import { FAULTS_A_ROUND, SOAK_LINKS, soak } from '../support/soak.ts'
import { rdkafkaEnv } from '../support/stack.ts'

const { values } = parseArgs({
  options: { faults: { type: 'string', default: '200' }, seed: { type: 'string', default: '1' } },
})
const rounds = Math.ceil(Number(values.faults) / FAULTS_A_ROUND)
const minutes = () => (performance.now() / 60_000).toFixed(1)

Object.assign(process.env, await rdkafkaEnv())
const cluster = await startCluster({ links: SOAK_LINKS })
try {
  const counts = await soak(cluster, {
    seed: Number(values.seed),
    rounds,
    scratch: scratchFolders((remove) => process.once('exit', remove)),
    onRound: (round) => console.error(`${round * FAULTS_A_ROUND} faults after ${minutes()} minutes`),
  })
  const total = Object.values(counts).reduce((sum, count) => sum + count)
  console.log(`Seed ${values.seed}: after ${total} faults in ${minutes()} minutes, export equals analyze.`)
  console.table(counts)
} finally {
  await cluster.remove()
}
