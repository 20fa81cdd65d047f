// Real servers for a test, on free ports and in folders of their own.
import { type ChildProcess, spawn } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as deploy from '@polarstream/deploy'

export interface TestServer {
  /** Keeps the data. SIGKILL is a crash. */
  stop(signal?: NodeJS.Signals): Promise<void>
  /** Again, on the same port and data. Returns when it answers. */
  start(): Promise<void>
  restart(signal?: NodeJS.Signals): Promise<void>
  /** A frozen server keeps its connections open and answers nothing. */
  freeze(): void
  thaw(): void
  /** Kills it and deletes its data: call it in `afterAll`. `start` then gives an empty server on the same port. */
  remove(): Promise<void>
}

export async function runServer(make: (place: { folder: string; port: number }) => deploy.Server) {
  const folder = mkdtempSync(join(tmpdir(), 'polarstream-server-'))
  const server = make({ folder, port: await deploy.freePort() })
  let guard: ChildProcess | undefined
  const control: TestServer = {
    async stop(signal) {
      await deploy.stopServer(folder, signal)
      guard?.kill()
    },
    async start() {
      if (!(await deploy.startServer(server))) return
      // However the test's process ends, this pipe closes, and the server does not outlive it.
      const pid = String(deploy.runningServer(folder)?.pid)
      const script = 'read -r _; kill -9 "$0"; rm -rf "$1"'
      guard = spawn('sh', ['-c', script, pid, folder], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] })
      guard.unref()
    },
    async restart(signal) {
      await control.stop(signal)
      await control.start()
    },
    freeze: () => process.kill(deploy.runningServer(folder)?.pid as number, 'SIGSTOP'),
    thaw: () => process.kill(deploy.runningServer(folder)?.pid as number, 'SIGCONT'),
    async remove() {
      await control.stop('SIGKILL')
      rmSync(folder, { recursive: true, force: true })
    },
  }
  await control.start()
  return { ...control, folder, address: `127.0.0.1:${server.port}` }
}

type KafkaExtras = Partial<Parameters<typeof deploy.kafkaServer>[0]>

/** `brokers` is the value of --brokers; `env` points the command line at it, with quick hand-overs in groups. */
export async function startKafka(extras: KafkaExtras = {}) {
  // No test cuts the power, so none needs to wait for the disk.
  const properties = { 'log.flush.interval.messages': Number.MAX_SAFE_INTEGER, ...extras.properties }
  const { address, ...control } = await runServer((place) => deploy.kafkaServer({ ...place, ...extras, properties }))
  const env = { POLARSTREAM_BROKERS: address, POLARSTREAM_SESSION_TIMEOUT_MS: '4000' }
  return { ...control, brokers: address, connection: { brokers: [address] }, env }
}

export async function startInflux(env: Record<string, string> = {}) {
  const { address, ...control } = await runServer((place) => deploy.influxServer({ ...place, env }))
  return { ...control, url: `http://${address}` }
}

export type TestKafka = Awaited<ReturnType<typeof startKafka>>
export type TestInflux = Awaited<ReturnType<typeof startInflux>>

const RDKAFKA = 'node-rdkafka@3.6.1'

/** Compiles node-rdkafka once for each machine (two minutes). Returns the environment in which polarstream finds it. */
export async function rdkafkaEnv(): Promise<Record<string, string>> {
  const folder = await deploy.cached(`${RDKAFKA}-abi${process.versions.modules}`, async (cwd) => {
    // Without these headers it builds, but with no TLS, SCRAM or gzip.
    const includes = '-fsyntax-only -include openssl/ssl.h -include zlib.h -xc++ /dev/null'.split(' ')
    const suits = (compiler: string) =>
      deploy.runProgram(compiler, includes).then(
        () => true,
        () => false,
      )
    await deploy.ensureSystemPackage({ program: 'g++', apt: 'g++ libssl-dev zlib1g-dev', suits })
    await deploy.ensureSystemPackage({ program: 'make', apt: 'make' })
    writeFileSync(join(cwd, 'package.json'), '{}')
    // Node's own headers, which node-gyp would otherwise download.
    const env = { ...process.env, npm_config_nodedir: join(process.execPath, '..', '..') }
    await deploy.runProgram('npm', ['install', '--prefix', cwd, '--ignore-scripts=false', RDKAFKA], { cwd, env })
  })
  return { POLARSTREAM_RDKAFKA_DIR: join(folder, 'node_modules', 'node-rdkafka') }
}
