// The types of which users make their own objects. A program that was written for an earlier release must still
// compile, so every field that has been added since is optional here. The library's functions fill in the defaults.
import type * as core from '@polarstream/core'
import type * as schemas from '@polarstream/schemas'

type Added<T> = Extract<keyof T, schemas.AddedKeys<T>>

type WithOptionalAdditions<T> = T extends Uint8Array
  ? T
  : T extends (infer Item)[]
    ? WithOptionalAdditions<Item>[]
    : T extends object
      ? { [K in Exclude<keyof T, Added<T>>]: WithOptionalAdditions<T[K]> } & {
          [K in Added<T>]?: WithOptionalAdditions<T[K]>
        }
      : T

export type Take = WithOptionalAdditions<schemas.Take>
export type Path = WithOptionalAdditions<schemas.Path>
export type LocationFigures = WithOptionalAdditions<schemas.LocationFigures>
export type LocationResult = WithOptionalAdditions<schemas.LocationResult>

export interface TakeSource extends Omit<core.TakeSource, 'take'> {
  take: Take
}

type FirstSettings =
  | 'estimator'
  | 'delayRangeDb'
  | 'noiseMarginDb'
  | 'clusterGuardChips'
  | 'noiseWindowNs'
  | 'azimuthRangeDb'
  | 'elevationRangeDb'
  | 'polarizedAngle'
  | 'includePartial'
  | 'falseAlarmRate'
  | 'maxPaths'
  | 'bootstrapResamples'
  | 'bootstrapSeed'
  | 'minDynamicRangeDb'
  | 'weakPortDb'
  | 'minPassSimilarity'

export type Settings = Pick<core.Settings, FirstSettings> & Partial<core.Settings>
