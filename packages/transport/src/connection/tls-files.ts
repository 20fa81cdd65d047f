import { readFileSync } from 'node:fs'
import { createSecureContext } from 'node:tls'
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Connection } from '../transport.ts'

function readPem(option: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined
  let text: string
  try {
    text = readFileSync(file, 'utf8')
  } catch (error) {
    throw new PolarstreamError('USAGE', `${option}: ${messageOf(error)}`)
  }
  if (!text.includes('-----BEGIN ')) throw new PolarstreamError('USAGE', `${option}: ${file} is not a PEM file`)
  return text
}

/** The contents of the PEM files, checked here so that a bad one is not taken for an outage. */
export function readTlsFiles({ caFile, certFile, keyFile }: NonNullable<Connection['tls']>) {
  const pems = {
    ca: readPem('--tls-ca', caFile),
    cert: readPem('--tls-cert', certFile),
    key: readPem('--tls-key', keyFile),
  }
  try {
    createSecureContext(pems)
  } catch (error) {
    const advice = 'give a certificate and its unencrypted key'
    throw new PolarstreamError('USAGE', `--tls-cert ${certFile}, --tls-key ${keyFile}: ${messageOf(error)}; ${advice}`)
  }
  return pems
}
