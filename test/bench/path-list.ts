// The memory that `analyze` takes for a large path list, as a multiple of its size. `--cli FILE` measures another build too.
import { execFileSync } from 'node:child_process'
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Random } from '@polarstream/core'
import { CLI } from '../support/cli.ts'

const { values } = parseArgs({ options: { cli: { type: 'string' }, locations: { type: 'string', default: '2300' } } })
const PATHS = 100
const ENTRIES = { aVv: 'm11', aVh: 'm21', aHv: 'm12', aHh: 'm22' }
const PARTS = Object.entries(ENTRIES).map(([key, name]) => [key, [`${name}_re`, `${name}_im`]] as const)
const REPORT_PEAK = `data:text/javascript,import{isMainThread}from"node:worker_threads";import{writeFileSync}from"node:fs";
if(isMainThread)process.on("exit",()=>writeFileSync(process.env.USAGE_FILE,JSON.stringify(process.resourceUsage())))`

const folder = mkdtempSync(join(tmpdir(), 'polarstream-'))

/** Simulated paths with full polarization matrices, as a ray tracer would export them. */
function writeCampaign(name: string, locations: number): { campaign: string; megabytes: number } {
  const random = new Random(1)
  const file = join(folder, `${name}.csv`)
  writeFileSync(file, `location,delay_ns,azimuth_deg,elevation_deg,gain_db,${PARTS.flatMap(([, parts]) => parts)}\n`)
  const between = (least: number, most: number) => random.uniform(least, most).toPrecision(9)
  for (let location = 0; location < locations; location++) {
    const rows = Array.from({ length: PATHS }, () => {
      const matrix = [1, 1, 0.1, 0.1, 0.1, 0.1, 1, 1].map((size) => between(-size, size))
      return `rx${location},${between(20, 900)},${between(-180, 180)},${between(-40, 40)},${between(-120, -70)},${matrix}\n`
    })
    appendFileSync(file, rows.join(''))
  }
  const campaign = join(folder, `${name}.yaml`)
  const columns = { gainDb: 'gain_db', ...Object.fromEntries(PARTS) }
  writeFileSync(campaign, JSON.stringify({ campaign: name, simulated: true, pathLists: [{ file, columns }] }))
  return { campaign, megabytes: statSync(file).size / 1e6 }
}

function measure(args: string[]): { peakMb: number; cpuS: number } {
  const env = { ...process.env, USAGE_FILE: join(folder, 'usage.json') }
  execFileSync(process.execPath, ['--import', REPORT_PEAK, ...args], { env, stdio: 'ignore' })
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(env.USAGE_FILE, 'utf8'))
  return { peakMb: (maxRSS * 1024) / 1e6, cpuS: (userCPUTime + systemCPUTime) / 1e6 }
}

try {
  const [small, large] = [writeCampaign('small', 3), writeCampaign('large', Number(values.locations))]
  console.log(`${large.megabytes.toFixed(1)} MB: ${values.locations} simulated locations of ${PATHS} paths`)
  const rows = [CLI, values.cli ?? []].flat().map((cli) => {
    const [idle, { peakMb, cpuS }] = [small, large].map(({ campaign }) =>
      measure([cli, 'analyze', campaign, '--out', mkdtempSync(join(folder, 'out-')), '--workers', '2']),
    )
    return {
      build: cli === CLI ? 'this' : 'other',
      'peak (MB)': Math.round(peakMb),
      'with 3 locations (MB)': Math.round(idle.peakMb),
      'growth over file size': Number(((peakMb - idle.peakMb) / large.megabytes).toFixed(1)),
      'CPU (s)': Number(cpuS.toFixed(1)),
    }
  })
  console.table(rows)
} finally {
  rmSync(folder, { recursive: true })
}
