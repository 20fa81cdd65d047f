import type { MeasuredPattern, PortPattern, Take } from '@polarstream/schemas'
import type { DataKeys, SounderKeys } from './file/recording-keys.ts'

export type DataSpec = DataKeys & Required<Pick<DataKeys, 'file' | 'axes'>>
/** The keys of `sounder`, with the contents of the files that they name. */
export type SounderSpec = Omit<SounderKeys, 'pattern' | 'portPatterns' | 'elementPositionsM'> & {
  pattern?: MeasuredPattern
  portPatterns?: PortPattern[]
  elementPositionsM?: number[][]
}

/** Where a location's samples are and how to read them: the campaign's keys with the location's own over them. */
export interface RecordingSpec {
  /** Absolute; file names are relative to it. */
  folder: string
  /** What `{id}` and `{area}` stand for in a name. */
  names: Record<string, string>
  data: DataSpec
  sounder: SounderSpec
}

/** One take of one location, as plain data that can be posted to a worker. */
export interface CampaignLocation {
  /** Identity and place. It has no recording yet, but a path list is already in it. */
  take: Take
  source: RecordingSpec | { pathListFile: string } | { archiveFolder: string }
}
