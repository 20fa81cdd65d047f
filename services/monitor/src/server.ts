import { readFile } from 'node:fs/promises'
import type { AddressInfo } from 'node:net'
import { hostname } from 'node:os'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { messageOf, PolarstreamError, type ResultSink } from '@polarstream/core'
import { assetPath } from '@polarstream/core/node'
import { renderReport } from '@polarstream/report'
import { spooling } from '@polarstream/results/files'
import type { DeadLetter } from '@polarstream/schemas'
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify'
import { queryOf, requireLoopbackName, requireToken } from './access.ts'
import { checkAccess } from './loopback.ts'
import { MonitorState } from './monitor-state.ts'
import { pageOf, renderPage } from './page.ts'
import { HOLD_MS, type Update } from './update.ts'
import { viewFrom } from './view.ts'

export interface MonitorSettings {
  host?: string
  /** If left out: 8420, or any free port when that is busy. */
  port?: number
  token?: string
}

export interface Monitor extends ResultSink {
  url: string
  /** Replaces the displayed dead letters with those that are open now. */
  showDeadLetters(letters: DeadLetter[]): void
  /** Drops one analysis of a campaign, or with null the whole campaign. */
  forget(campaign: string, analysis: string | null): void
  close(): Promise<void>
}

const DEFAULT_PORT = 8420
/** A page has one request under way at a time, so this bounds the memory that clients can take. */
const MOST_CONNECTIONS = 512
const IDLE_MS = 60_000
const HTML = 'text/html; charset=utf-8'
const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', 'referrer-policy': 'no-referrer' }
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'"

async function send(reply: FastifyReply, type: string, body: string | Buffer): Promise<FastifyReply> {
  reply.type(type)
  if (body.length < 2000 || !/\bgzip\b/.test(`${reply.request.headers['accept-encoding']}`)) return reply.send(body)
  return reply.header('content-encoding', 'gzip').send(await promisify(gzip)(body, { level: 3 }))
}

/** The regions that the page lacks, as soon as there are any; null if none come in time. */
async function nextUpdate(state: MonitorState, query: URLSearchParams, reply: FastifyReply): Promise<Update | null> {
  const have = new Set(query.get('have')?.split(' '))
  const waiting = new AbortController()
  const giveUp = () => waiting.abort()
  const timer = setTimeout(giveUp, HOLD_MS)
  reply.raw.once('close', giveUp)
  try {
    while (!waiting.signal.aborted) {
      const page = pageOf(state, viewFrom(query))
      const regions = page.regions.filter(({ stamp }) => !have.has(stamp))
      if (regions.length > 0)
        return { ...page, regions: regions.map(({ id, render }) => ({ id, markup: render().text })) }
      await state.nextChange(waiting.signal)
    }
    return null
  } finally {
    clearTimeout(timer)
  }
}

async function addRoutes(server: FastifyInstance, state: MonitorState): Promise<void> {
  for (const [name, type] of Object.entries({ 'monitor.js': 'text/javascript', 'monitor.css': 'text/css' })) {
    const body = await readFile(assetPath(name))
    server.get(`/${name}`, (_, reply) => send(reply, `${type}; charset=utf-8`, body))
  }
  server.get('/', (request, reply) => {
    return send(
      reply.header('content-security-policy', POLICY),
      HTML,
      renderPage(pageOf(state, viewFrom(queryOf(request)))),
    )
  })
  server.get('/update', async (request, reply) => {
    const update = await nextUpdate(state, queryOf(request), reply)
    return update ? send(reply, 'application/json', JSON.stringify(update)) : reply.code(204).send()
  })
  server.get('/report', (request, reply) => {
    const { campaign, analysis } = viewFrom(queryOf(request))
    const set = state.find(campaign, analysis)?.resultSet()
    return set ? send(reply, HTML, renderReport(set)) : reply.code(404).send('There are no such results yet.\n')
  })
}

async function listen(server: FastifyInstance, host: string, port: number | undefined): Promise<void> {
  try {
    await server.listen({ host, port: port ?? DEFAULT_PORT })
  } catch (cause) {
    const busy = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE'
    if (busy && port === undefined) return listen(server, host, 0)
    const advice = busy
      ? `port ${port} is in use; choose another with --monitor-port`
      : `${messageOf(cause)}; check --monitor-host and --monitor-port`
    throw new PolarstreamError('USAGE', `the monitor cannot listen on ${host}: ${advice}`, { cause })
  }
}

/** Serves the live page of all the results that it is given. */
export async function startMonitor(
  { host = '127.0.0.1', port, token }: MonitorSettings = {},
  onWarning?: (warning: string) => void,
): Promise<Monitor> {
  checkAccess({ host, token })
  const state = new MonitorState(spooling({ onFallback: onWarning }))
  const server = Fastify({ forceCloseConnections: true, connectionTimeout: IDLE_MS, keepAliveTimeout: IDLE_MS })
  server.server.maxConnections = MOST_CONNECTIONS
  server.addHook('onRequest', async (_, reply) => void reply.headers(HEADERS))
  if (token) requireToken(server, token)
  else requireLoopbackName(server)
  await addRoutes(server, state)
  await listen(server, host, port)

  const bound = server.server.address() as AddressInfo
  const name = ['0.0.0.0', '::'].includes(bound.address) ? hostname() : host.includes(':') ? `[${host}]` : host
  return {
    url: `http://${name}:${bound.port}/`,
    accept: (message) => state.accept(message),
    showDeadLetters: (letters) => state.showDeadLetters(letters),
    forget: (campaign, analysis) => state.forget(campaign, analysis),
    flush: async () => {},
    close: () => server.close(),
  }
}
