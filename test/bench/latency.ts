// From a location's last samples on Kafka to its row on the monitor's page, with three vans measuring at once.
// Usage: tsx test/bench/latency.ts [locations per van] [reduced|raw|refined]
import { setTimeout as sleep } from 'node:timers/promises'
import { takeMessages } from '@polarstream/agent'
import type { Message } from '@polarstream/schemas'
import { type SimulatedLocation, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import type { Browser } from 'playwright-core'
import { launchBrowser, openPage } from '../support/browser.ts'
import { Installation, STAGES } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { until } from '../support/until.ts'

type Sent = Message<'Take' | 'Snapshot' | 'Sweep'>

/** A stop then takes 6 or 12 s, where a real one takes minutes. */
const SWEEP_MS = { reduced: 125, raw: 250, refined: 125 }
const perVan = Number(process.argv[2] ?? 7)
const modes = (['reduced', 'raw', 'refined'] as const).filter((mode) => mode === (process.argv[3] ?? mode))

/** Notes, in the page, the first frame that shows each location's row. */
const WATCH = `
  window.shownAt = {}
  new MutationObserver(() => requestAnimationFrame(() => {
    for (const link of document.querySelectorAll('#location-table td a')) shownAt[link.textContent] ??= Date.now()
  })).observe(document.body, { childList: true, subtree: true })`

/** The Take, each sweep's messages, and the closing Take. Made beforehand, so that the simulator takes no core. */
async function batchesOf(location: SimulatedLocation, reduce: boolean): Promise<Sent[][]> {
  const batches: Sent[][] = []
  for await (const message of takeMessages(simulateTake(location), { reduce })) {
    if (message.type === 'Snapshot' && message.body.snapshot > 0) batches[batches.length - 1].push(message)
    else batches.push([message])
  }
  return batches
}

/** In the order in which the locations ended. */
async function latenciesMs(kafka: TestKafka, browser: Browser, mode: keyof typeof SWEEP_MS): Promise<number[]> {
  const site = await Installation.open(kafka)
  try {
    const services = [...STAGES, 'monitor'].map((name) =>
      site.service(name, ...(mode === 'refined' && name === 'path-extraction' ? ['--estimator', 'refined'] : [])),
    )
    const vans = await Promise.all(
      simulatedCampaign({ locations: 3 }).map((location) => batchesOf(location, mode !== 'raw')),
    )
    await Promise.all(services.map((service) => service.healthy()))
    const url = await until('the page is up', () => /"url":"([^"]+)"/.exec(services[3].run.stderr)?.[1])
    const { page } = await openPage(browser, url)
    await page.evaluate(WATCH)

    const storedAt = new Map<string, number>()
    const drive = async (batches: Sent[][], van: number) => {
      // The paces differ a little, so that the vans finish together at first and then apart.
      const sweepMs = SWEEP_MS[mode] * (1 + 0.02 * van)
      for (let stop = 1; stop <= perVan; stop++) {
        const location = `${van + 1}-${stop}`
        for (const batch of batches) {
          const due = sleep(sweepMs)
          await site.publish(batch.map(({ type, body }) => ({ type, body: { ...body, location } }) as Sent))
          if (batch[0].type === 'Take') continue
          storedAt.set(location, Date.now())
          await due
        }
      }
    }
    await Promise.all(vans.map(drive))
    const shownAt = await until('every location is shown', async () => {
      const seen = await page.evaluate<Record<string, number>>('shownAt')
      return Object.keys(seen).length === storedAt.size ? seen : null
    })
    await page.close()
    return [...storedAt].map(([location, at]) => shownAt[location] - at)
  } finally {
    await site.close()
  }
}

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1]

const kafka = await startKafka()
const browser = await launchBrowser()
try {
  const rows: Record<string, object> = {}
  for (const mode of modes) {
    const all = await latenciesMs(kafka, browser, mode)
    rows[mode] = {
      locations: all.length,
      'median ms': quantile(all, 0.5),
      'p95 ms': quantile(all, 0.95),
      'max ms': quantile(all, 1),
      // Each van's first stop meets services and a page that have just started.
      'p95 ms after the first stops': quantile(all.slice(3), 0.95),
    }
  }
  console.log(
    "From a full-size location's last samples on Kafka to the page: three vans, kafkajs. Only the last row uses `refined`.",
  )
  console.table(rows)
} finally {
  await browser.close()
  await kafka.remove()
}
