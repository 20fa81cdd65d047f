// `analyze` against the NumPy peer and against merely reading, as whole processes, from the page cache.
import { againstPeer, benchFile } from '../support/against-peer.ts'
import { LinkedCampaigns, timed } from '../support/linked-campaign.ts'

const LOCATIONS = 120
const ROUNDS = 7

const campaign = new LinkedCampaigns().of(LOCATIONS)
const readAlone = () => timed(process.execPath, [benchFile('read-only.mjs'), ...campaign.files])
const { seconds, paths } = againstPeer(campaign, 'peer.py', ROUNDS, readAlone)

const [analyze, numpy, reading] = seconds
console.log(
  `${LOCATIONS} full-size simulated locations; both find the same ${paths} paths. Medians of ${ROUNDS} rounds:`,
)
console.log(`analyze ${analyze.toFixed(2)} s, NumPy ${numpy.toFixed(2)} s, reading alone ${reading.toFixed(2)} s`)
console.log(`analyze is ${(numpy / analyze).toFixed(2)} times as fast as NumPy (target: 1.3)`)
console.log(`analyze takes ${(analyze / reading).toFixed(2)} times as long as reading alone`)
