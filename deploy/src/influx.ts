import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { cached } from './cache.ts'
import { freePort, LOOPBACK } from './ports.ts'
import { findProgram, runProgram, type Say } from './programs.ts'
import type { Server } from './server.ts'

/** Unpacks Debian's package without installing it, which would start a service on every interface. Needs no root. */
async function unpack(cwd: string): Promise<void> {
  const lists = join(cwd, 'lists')
  await runProgram('apt-get', ['download', 'influxdb'], { cwd }).catch(async () => {
    // The machine's package lists are empty or stale: fetch a set of our own.
    mkdirSync(join(lists, 'partial'), { recursive: true })
    const own = ['-o', `Dir::State::Lists=${lists}`, '-o', `Dir::Cache=${lists}`]
    await runProgram('apt-get', [...own, 'update'], { cwd })
    await runProgram('apt-get', [...own, 'download', 'influxdb'], { cwd })
  })
  const archive = readdirSync(cwd).find((name) => name.endsWith('.deb')) as string
  await runProgram('dpkg', ['-x', archive, '.'], { cwd })
  for (const left of [lists, join(cwd, archive)]) rmSync(left, { recursive: true, force: true })
}

async function findInfluxd(say: Say): Promise<string> {
  const installed = findProgram('influxd')
  if (installed && /InfluxDB v?1\./.test(await runProgram(installed, ['version']).catch(() => ''))) return installed
  const folder = await cached('influxdb', async (cwd) => {
    if (!findProgram('apt-get')) {
      const advice = "put InfluxDB 1.x's influxd on the PATH, or give --no-influx"
      throw new PolarstreamError('SETUP_NEEDED', `InfluxDB can be fetched only on Debian and Ubuntu; ${advice}`)
    }
    say('Fetching InfluxDB with apt-get (once) ...')
    await unpack(cwd)
  })
  return join(folder, 'usr', 'bin', 'influxd')
}

const settings = (port: number, backupPort: number) => `reporting-enabled = false
bind-address = "${LOOPBACK}:${backupPort}"
[meta]
dir = "meta"
[data]
dir = "data"
wal-dir = "wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "${LOOPBACK}:${port}"
log-enabled = false
[logging]
level = "warn"
`

export interface InfluxOptions {
  folder: string
  port: number
  /** For InfluxDB's backup service, which cannot be turned off. Without it a free port is taken. */
  backupPort?: number
  /** INFLUXDB_* variables, which override the settings. */
  env?: Record<string, string>
}

export function influxServer({ folder, port, backupPort, env }: InfluxOptions): Server {
  return {
    name: 'InfluxDB',
    folder,
    port,
    portOption: '--influx-port',
    secondPort: backupPort ? { port: backupPort, option: '--influx-backup-port' } : undefined,
    async prepare(say) {
      const program = await findInfluxd(say)
      writeFileSync(join(folder, 'influxdb.conf'), settings(port, backupPort ?? (await freePort())))
      return { program, args: ['run', '-config', 'influxdb.conf'], env }
    },
    answers: () =>
      fetch(`http://${LOOPBACK}:${port}/ping`, { signal: AbortSignal.timeout(2000) }).then(
        ({ ok }) => ok,
        () => false,
      ),
  }
}
