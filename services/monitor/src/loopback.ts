// This is separate from the server, so that a command can check its options without loading one.
import { BlockList, isIP } from 'node:net'
import { PolarstreamError } from '@polarstream/core'

/** Names other than localhost do not count: what they resolve to can change. */
export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1').toLowerCase()
  const family = isIP(address)
  if (family === 0) return address === 'localhost'
  const loopback = new BlockList()
  loopback.addSubnet('127.0.0.0', 8)
  loopback.addAddress('::1', 'ipv6')
  return loopback.check(address, family === 4 ? 'ipv4' : 'ipv6')
}

/** Anybody can try all tokens that are shorter than this. */
const LEAST_TOKEN_CHARS = 6

export function checkAccess({ host, token }: { host?: string; token?: string }): void {
  if (token && token.length < LEAST_TOKEN_CHARS) {
    const problem = `the monitor's token is too short; it needs at least ${LEAST_TOKEN_CHARS} characters, and should have 16`
    throw new PolarstreamError('USAGE', `${problem}. "openssl rand -hex 16" makes a good one`)
  }
  if (token || host === undefined || isLoopback(host)) return
  const advice = 'set POLARSTREAM_MONITOR_TOKEN or --monitor-token, or leave --monitor-host at 127.0.0.1'
  throw new PolarstreamError(
    'USAGE',
    `on "${host}" other machines can reach the monitor, so it needs a token; ${advice}`,
  )
}
