import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { freePort, runningServer } from '@polarstream/deploy'
import { openAdmin } from '@polarstream/transport'
import { afterAll, afterEach, beforeEach, expect, test } from 'vitest'
import { runCli, scratchFolders } from '../support/cli.ts'
import { newTopic } from '../support/transports.ts'

const scratch = scratchFolders(afterAll)
let dataDir: string

const up = (kafkaPort: number, influxPort: number, env = {}) =>
  runCli(['stack', 'up', '--data-dir', dataDir, `--kafka-port=${kafkaPort}`, `--influx-port=${influxPort}`], env)
const down = () => runCli(['stack', 'down', '--data-dir', dataDir])
const pids = () => ['kafka', 'influxdb'].map((name) => runningServer(join(dataDir, name))?.pid)

beforeEach(() => {
  dataDir = join(scratch(), 'my data, 青')
})
afterEach(down)

/** The addresses and ports, in the kernel's hex, on which a process listens. */
function listeningAddresses(pid: number): string[] {
  const open = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return [readlinkSync(`/proc/${pid}/fd/${fd}`)]
    } catch {
      return []
    }
  })
  const tables = readdirSync('/proc/net').filter((name) => /^tcp6?$/.test(name))
  const rows = tables.flatMap((name) => readFileSync(`/proc/net/${name}`, 'utf8').split('\n'))
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter((fields) => fields[3] === '0A' && open.includes(`socket:[${fields[9]}]`))
    .map((fields) => fields[1])
}

test('two `up` at once start one stack, on loopback, whose data survives `down` and other ports', async () => {
  const [kafkaPort, influxPort] = [await freePort(), await freePort()]
  expect(await Promise.all([up(kafkaPort, influxPort), up(kafkaPort, influxPort)])).toMatchObject([
    { code: 0 },
    { code: 0 },
  ])
  const started = pids() as number[]
  if (process.platform === 'linux')
    expect(started.flatMap(listeningAddresses)).toEqual(Array(4).fill(expect.stringMatching(/^0100007F:/)))
  const admin = await openAdmin({ brokers: [`127.0.0.1:${kafkaPort}`] })
  const topic = await newTopic(admin)
  await admin.close()
  await fetch(`http://127.0.0.1:${influxPort}/query?q=CREATE+DATABASE+kept`, { method: 'POST' })

  const [otherKafka, otherInflux] = [await freePort(), await freePort()]
  expect(await up(otherKafka, influxPort)).toMatchObject({ code: 1, stderr: expect.stringContaining('stack down') })
  expect(pids()).toEqual(started)
  expect(await down()).toMatchObject({ code: 0, stderr: expect.stringContaining('Stopped Kafka and InfluxDB') })
  await expect(fetch(`http://127.0.0.1:${influxPort}/ping`)).rejects.toThrow()

  expect(await up(otherKafka, otherInflux)).toMatchObject({ code: 0 })
  const again = await openAdmin({ brokers: [`127.0.0.1:${otherKafka}`] })
  expect(await again.listTopics()).toContain(topic)
  await again.close()
  expect(await (await fetch(`http://127.0.0.1:${otherInflux}/query?q=SHOW+DATABASES`)).text()).toContain('kept')
})

test('with all four ports given, the stack listens on those alone, and flushes each record', async () => {
  const ports = [await freePort(), await freePort(), await freePort(), await freePort()]
  const env = {
    POLARSTREAM_KAFKA_CONTROLLER_PORT: String(ports[2]),
    POLARSTREAM_INFLUX_BACKUP_PORT: String(ports[3]),
  }
  expect(await up(ports[2], ports[1], env)).toMatchObject({ code: 1, stderr: expect.stringContaining('must differ') })
  expect(await up(ports[0], ports[1], env)).toMatchObject({ code: 0 })
  if (process.platform === 'linux') {
    const listening = (pids() as number[]).flatMap(listeningAddresses).map((address) => address.split(':')[1])
    expect(listening.map((hex) => Number.parseInt(hex, 16)).sort()).toEqual(ports.toSorted())
  }
  const admin = await openAdmin({ brokers: [`127.0.0.1:${ports[0]}`] })
  expect(await admin.topicConfig(await newTopic(admin))).toMatchObject({ 'flush.messages': '1' })
  await admin.close()
})

test('a busy port is named, and nothing is left running', async () => {
  const port = await freePort()
  const squatter = createServer().listen(port, '127.0.0.1')
  const { code, stderr } = await up(port, await freePort())
  squatter.close()
  expect([code, pids()]).toEqual([1, [undefined, undefined]])
  expect(stderr).toMatch(new RegExp(`error: .*${port}.*--kafka-port`))
})

test('`down` does not kill a stranger that has the id of a server long gone', async () => {
  const stranger = spawn('sleep', ['300'])
  mkdirSync(join(dataDir, 'kafka'), { recursive: true })
  writeFileSync(
    join(dataDir, 'kafka', 'process.json'),
    JSON.stringify({ pid: stranger.pid, stamp: 'earlier', port: 1 }),
  )
  expect(await down()).toMatchObject({ code: 0, stderr: expect.stringContaining('Nothing runs') })
  stranger.kill('SIGHUP')
  expect(await once(stranger, 'exit')).toEqual([null, 'SIGHUP'])
})

test('without Java, and the means to install it, the one command is printed', async () => {
  const args = ['stack', 'up', '--data-dir', dataDir, `--kafka-port=${await freePort()}`, '--no-influx']
  const { code, stderr } = await runCli(args, { PATH: scratch() })
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: java .*sudo apt-get install default-jre-headless\n$/),
  ])
})
