// Time and peak memory of `analyze` as the campaign grows.
import { join } from 'node:path'
import { CLI } from '../support/cli.ts'
import { LinkedCampaigns, timed } from '../support/linked-campaign.ts'

const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))'

const campaigns = new LinkedCampaigns()
const runs = [20, 100, 1000].map((locations) => {
  const { folder } = campaigns.of(locations)
  const { seconds, stderr } = timed(process.execPath, [
    '--import',
    REPORT_PEAK,
    CLI,
    'analyze',
    folder,
    '--out',
    join(folder, 'out'),
  ])
  const peakMb = (Number([...stderr.matchAll(/peak (\d+)/g)].at(-1)?.[1]) * 1024) / 1e6
  console.log(
    `${locations} full-size simulated locations: ${seconds.toFixed(2)} s, peak ${peakMb.toFixed(0)} MB resident`,
  )
  return { seconds, peakMb }
})
const [, hundred, thousand] = runs
console.log(
  `Ten times the locations: ${(thousand.seconds / hundred.seconds).toFixed(1)} times the time (target: at most 11)`,
)
console.log(
  `Each further location: ${((thousand.peakMb - hundred.peakMb) / 0.9).toFixed(0)} KB more memory, for 126 MB of samples`,
)
