import { createHash, timingSafeEqual } from 'node:crypto'
import { html } from '@polarstream/report'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { isLoopback } from './loopback.ts'

const MONTH_S = 30 * 24 * 3600

/** Without this, a web site could point its own name at 127.0.0.1 and read the monitor through the user's browser. */
export function requireLoopbackName(server: FastifyInstance): void {
  server.addHook('onRequest', async (request, reply) => {
    if (isLoopback(request.hostname)) return
    return reply.code(403).send('Open the monitor as localhost or 127.0.0.1, or start it with --monitor-token.\n')
  })
}

const digestOf = (text: string) => createHash('sha256').update(`polarstream monitor ${text}`).digest('hex')
const same = (a: string, b: string) => timingSafeEqual(Buffer.from(digestOf(a)), Buffer.from(digestOf(b)))

export const queryOf = ({ url }: FastifyRequest) =>
  new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '')

function tokenForm(view: URLSearchParams, refused: boolean): string {
  return html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>polarstream monitor</title><link rel="icon" href="data:,">
<style>body{font:18px system-ui,sans-serif;max-width:24em;margin:15vh auto;padding:0 16px}input,button{font:inherit;padding:10px;margin-top:8px}</style>
<h1>polarstream monitor</h1><form>${[...view].map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
<label for="token">${refused && 'That token is wrong. '}Enter the token that this monitor was started with.</label><br>
<input id="token" name="token" type="password" required autofocus> <button>Open</button></form></html>`.text
}

/** Accepts the token as a bearer token, or once as ?token=, which a cookie then replaces so that links can be passed on. */
export function requireToken(server: FastifyInstance, token: string): void {
  const cookieValue = digestOf(token)
  server.addHook('onRequest', async (request, reply) => {
    // Browsers share cookies between the ports of a host.
    const cookieName = `polarstream-${request.port || 'monitor'}`
    const query = queryOf(request)
    const given = query.get('token')
    query.delete('token')
    if (given !== null && same(given, token)) {
      reply.header('set-cookie', `${cookieName}=${cookieValue}; Path=/; Max-Age=${MONTH_S}; HttpOnly; SameSite=Lax`)
      return reply.redirect(`.${request.routeOptions.url ?? '/'}${query.size > 0 ? `?${query}` : ''}`, 303)
    }
    const { cookie = '', authorization = '' } = request.headers
    if (same(authorization, `Bearer ${token}`)) return
    if (cookie.split(/;\s*/).some((pair) => same(pair, `${cookieName}=${cookieValue}`))) return
    return reply
      .code(401)
      .header('www-authenticate', 'Bearer')
      .type('text/html; charset=utf-8')
      .send(tokenForm(query, given !== null))
  })
}
