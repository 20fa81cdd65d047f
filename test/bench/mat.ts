// `analyze` of compressed MAT files against SciPy's loadmat followed by the NumPy peer, from the page cache.
import { againstPeer, runPeer } from '../support/against-peer.ts'
import { LinkedCampaigns } from '../support/linked-campaign.ts'

const ROUNDS = 5

// Two files are enough: each is larger than any processor's cache, and SciPy is slow to write them.
const campaigns = new LinkedCampaigns(2)
campaigns.convert('mat', (from, to) => runPeer('mat_peer.py', ['save', from, to]))

console.log(`Full-size simulated locations, as compressed doubles. Medians of ${ROUNDS} rounds:`)
for (const locations of [1, 4]) {
  const { seconds, paths } = againstPeer(campaigns.of(locations, 'mat'), 'mat_peer.py', ROUNDS)
  const [analyze, scipy] = seconds
  console.log(
    `${locations} of them, with the same ${paths} paths: analyze ${analyze.toFixed(2)} s, SciPy and NumPy ${scipy.toFixed(2)} s; ` +
      `${(scipy / analyze).toFixed(2)} times as fast (target: 1)`,
  )
}
