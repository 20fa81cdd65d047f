// A replay with the refined estimator on one core and on two. Linux only, as it sets the cores with `taskset`.
// Usage: tsx test/bench/replay.ts [locations]
import { takeMessages } from '@polarstream/agent'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { CLI } from '../support/cli.ts'
import { Installation } from '../support/installation.ts'
import { timed } from '../support/linked-campaign.ts'
import { startKafka } from '../support/stack.ts'

const TARGET = 1.6
const locations = Number(process.argv[2] ?? 48)

const kafka = await startKafka()
const site = await Installation.open(kafka)
try {
  for (const location of simulatedCampaign({ campaign: 'bench', locations })) {
    for await (const message of takeMessages(simulateTake(location), { reduce: true })) await site.publish([message])
  }
  const [one, two] = ['0', '0,1'].map((cores, at) => {
    const replay = [
      CLI,
      'replay',
      'bench',
      '--analysis',
      `run-${at}`,
      '--estimator',
      'refined',
      '--workers',
      `${at + 1}`,
    ]
    return timed('taskset', ['--cpu-list', cores, process.execPath, ...replay], { ...process.env, ...site.env }).seconds
  })
  const results = (await site.stored('LocationResult')).filter(({ status }) => status === 'complete')
  if (results.length !== 2 * locations) throw new Error(`${results.length} results are complete, not ${2 * locations}`)
  console.log(`${locations} full-size simulated locations: ${one.toFixed(1)} s on one core, ${two.toFixed(1)} s on two`)
  console.log(`Two cores are ${(one / two).toFixed(2)} times as fast (target: at least ${TARGET})`)
} finally {
  await site.close()
  await kafka.remove()
}
