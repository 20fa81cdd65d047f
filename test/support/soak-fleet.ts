// The processes of a soak: two instances of each stage and three agents, with both clients among them.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Random } from '@polarstream/core'
import type { Run } from './cli.ts'
import type { Uplink } from './cluster.ts'
import { type Installation, STAGES } from './installation.ts'
import { until } from './until.ts'

export const REDUCING_VAN = 'van-3'
export const VANS = ['van-1', 'van-2', REDUCING_VAN]

/** A process that is started again with the same arguments after each fault. */
interface Slot {
  args: string[]
  run: Run
  /** Set while a fault has ended it on purpose. */
  down?: boolean
}

export class Fleet {
  readonly #services: Slot[]
  readonly #agents: Slot[]

  constructor(
    private readonly site: Installation,
    uplinks: Uplink[],
    folder: string,
  ) {
    const slot = (...args: string[]) => ({ args, run: site.start(args) })
    const through = (link: number) => ['--brokers', uplinks[link].connection.brokers.join()]
    // The clients and the link are shared out so that each client meets every kind of fault in some stage.
    this.#services = STAGES.flatMap((stage, at) =>
      ['kafkajs', 'rdkafka'].map((client, index) =>
        slot('service', stage, '--transport', client, ...(index === at % 2 ? through(VANS.length) : [])),
      ),
    )
    const options = [['--transport', 'kafkajs'], ['--transport', 'rdkafka'], ['--reduce']]
    this.#agents = VANS.map((van, at) =>
      slot(
        'agent',
        folder,
        '--watch',
        '--vehicle',
        van,
        '--state',
        join(folder, `${van}.state`),
        ...options[at],
        ...through(at),
      ),
    )
  }

  async start(): Promise<void> {
    await until('every service has joined its group', () => {
      this.assertNoneDied()
      return this.#services.every(({ run }) => run.stderr.includes('"assigned"'))
    })
  }

  replaceService(random: Random, signal: NodeJS.Signals): Promise<void> {
    return this.#replace(this.#services[random.index(this.#services.length)], signal)
  }

  killAgent(random: Random): Promise<void> {
    return this.#replace(this.#agents[random.index(this.#agents.length)], 'SIGKILL')
  }

  /** For longer than the 4 s after which the group gives its partitions to the other instance. */
  async freezeService(random: Random): Promise<void> {
    const { child } = this.#services[random.index(this.#services.length)].run
    child.kill('SIGSTOP')
    await sleep(random.uniform(4500, 7000))
    child.kill('SIGCONT')
  }

  async #replace(slot: Slot, signal: NodeJS.Signals): Promise<void> {
    this.assertNoneDied()
    slot.down = true
    slot.run.child.kill(signal)
    await slot.run.exited
    slot.run = this.site.start(slot.args)
    slot.down = false
  }

  /** No fault may end a process other than the one that it strikes. */
  assertNoneDied(): void {
    for (const { args, run, down } of [...this.#services, ...this.#agents]) {
      const alive = run.child.exitCode === null && run.child.signalCode === null
      assert.ok(alive || down, `${args.join(' ')} has ended by itself:\n${run.stderr.slice(-2000)}`)
    }
  }

  recentLogs(): string {
    const slots = [...this.#services, ...this.#agents]
    return slots.map(({ args, run }) => `== ${args.join(' ')}\n${run.stderr.slice(-1500)}`).join('\n')
  }
}
