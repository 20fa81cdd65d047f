// No container is started: Compose reads the file, and the command line is asked about what the file gives it.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ensureSystemPackage, runProgram } from '@polarstream/deploy'
import { beforeAll, expect, test } from 'vitest'
import { parse } from 'yaml'
import { runCli } from '../support/cli.ts'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const FILE = join(ROOT, 'deploy', 'compose.yaml')
const SECRETS = ['INFLUX_PASSWORD', 'INFLUX_READER_PASSWORD', 'GRAFANA_PASSWORD', 'MONITOR_TOKEN']

interface Service {
  build?: object
  command?: string[]
  ports?: string[]
  volumes?: string[]
  environment: Record<string, string>
}
const services: Service[] = Object.values(parse(readFileSync(FILE, 'utf8'), { merge: true }).services)

let compose: string[]

beforeAll(async () => {
  compose = await runProgram('docker', ['compose', 'version']).then(
    () => ['docker', 'compose'],
    async () => [await ensureSystemPackage({ program: 'docker-compose', apt: 'docker-compose' })],
  )
})

function config(secrets: string[]): Promise<string> {
  const env = {
    ...process.env,
    ...Object.fromEntries(SECRETS.map((name) => [name, secrets.includes(name) ? 'x' : ''])),
  }
  return runProgram(compose[0], [...compose.slice(1), '-f', FILE, 'config'], { env })
}

test('Compose accepts the file, but not without any one of its secrets', async () => {
  expect(await config(SECRETS)).toContain('path-extraction')
  for (const left of SECRETS) {
    await expect(config(SECRETS.filter((name) => name !== left))).rejects.toThrow('set it in deploy/.env')
  }
})

test('no port is published beyond loopback, no secret is written out, and no mount is missing', () => {
  for (const { ports = [], volumes = [], environment } of services) {
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/)
    for (const [name, value] of Object.entries(environment)) {
      if (/PASSWORD|TOKEN/.test(name)) expect(value).toMatch(/^\$\{\w+:\?/)
    }
    for (const [source] of volumes.map((volume) => volume.split(':'))) {
      if (source.startsWith('.')) expect(existsSync(join(ROOT, 'deploy', source)), source).toBe(true)
    }
  }
})

test('every stage has a container, and no variable is one that the command line does not read', async () => {
  const { stdout: help } = await runCli(['service', '--help'])
  const stages = [...help.split('Stages:')[1].matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name)
  const ours = services.filter(({ build }) => build)
  expect([...ours.map(({ command }) => command?.[1]), 'all'].sort()).toEqual(stages.sort())
  for (const name of ours.flatMap(({ environment }) => Object.keys(environment))) expect(help).toContain(name)
})
