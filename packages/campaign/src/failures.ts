import { PolarstreamError } from '@polarstream/core'

/** A mistake in what describes a campaign. `where` is a file, with a line if it has one. */
export const invalid = (where: string, complaint: string) =>
  new PolarstreamError('CAMPAIGN_INVALID', `${where}: ${complaint}`)

/** Data that is not as the campaign file describes it. */
export const mismatch = (where: string, complaint: string) =>
  new PolarstreamError('SHAPE_MISMATCH', `${where}: ${complaint}`)

export const malformed = (where: string, complaint: string) =>
  new PolarstreamError('FILE_MALFORMED', `${where}: ${complaint}`)
