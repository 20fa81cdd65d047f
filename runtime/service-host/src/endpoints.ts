import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Telemetry } from './telemetry.ts'

const FIRST_PORT = 9464
const PORTS_TO_TRY = 100

/** Serves /health and /metrics. With no port given it takes the first free one, so that instances do not collide. */
export async function serveEndpoints(telemetry: Telemetry, host: string, port: number | undefined) {
  const server = createServer(async (request, response) => {
    const path = request.url?.split('?')[0]
    if (path === '/metrics') {
      const text = await telemetry.registry.metrics()
      response.writeHead(200, { 'content-type': telemetry.registry.contentType }).end(text)
    } else if (path === '/health') {
      const health = telemetry.health()
      response.writeHead(health.status === 'ok' ? 200 : 503, { 'content-type': 'application/json' })
      response.end(`${JSON.stringify(health)}\n`)
    } else response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found. Use /health or /metrics.\n')
  })
  for (let tried = port ?? FIRST_PORT; !server.listening; tried++) {
    await once(server.listen(tried, host), 'listening').catch((error) => {
      if (port === undefined && error.code === 'EADDRINUSE' && tried < FIRST_PORT + PORTS_TO_TRY) return
      const advice = 'choose another --metrics-host or --metrics-port'
      throw new PolarstreamError('USAGE', `/health and /metrics cannot listen (${messageOf(error)}); ${advice}`)
    })
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  }
}
