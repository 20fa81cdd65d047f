import {
  FrameGeometrySourceBuilder,
  FrameGeometrySourceMode,
  MapLayerOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common'
import {
  ControlsOptionsBuilder,
  MapViewConfigBuilder,
  PanelBuilder,
  TooltipMode,
  TooltipOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/geomap'
import { selectionOf, titling } from './panels.ts'
import { DATA_SOURCE, having, selectCurrent, targetsOf } from './query.ts'

interface Colouring {
  field: string
  title: string
  showLegend: boolean
}

/** The locations that have a position, each coloured by one field. */
export function map(title: string, colouring: Colouring, conditions: string[]): PanelBuilder {
  const columns = {
    location_name: 'Location',
    [colouring.field]: colouring.title,
    verdict: 'Verdict',
    lat_deg: 'Latitude',
    lon_deg: 'Longitude',
  }
  const text = selectCurrent(selectionOf(columns), 'location', [...conditions, having('lat_deg'), having('lon_deg')])
  const place = new FrameGeometrySourceBuilder()
    .mode(FrameGeometrySourceMode.Coords)
    .latitude(columns.lat_deg)
    .longitude(columns.lon_deg)
  const style = {
    color: { field: colouring.title, fixed: 'gray' },
    opacity: 0.9,
    size: { fixed: 7, min: 2, max: 15 },
    symbol: { mode: 'fixed', fixed: 'img/icons/marker/circle.svg' },
  }
  const markers = new MapLayerOptionsBuilder().type('markers').name(colouring.title).location(place).tooltip(true)
  return (
    new PanelBuilder()
      .title(title)
      .datasource(DATA_SOURCE)
      .targets(targetsOf([{ text }]))
      .transformations(titling(columns))
      // Grafana's default base map now needs an API key, and is watermarked without one.
      .basemap(new MapLayerOptionsBuilder().type('osm-standard').name('Base map'))
      .layers([markers.config({ style, showLegend: colouring.showLegend })])
      .view(new MapViewConfigBuilder().id('fit').allLayers(true).zoom(17).padding(10))
      .controls(new ControlsOptionsBuilder().showZoom(true).showScale(true).showAttribution(true))
      .tooltip(new TooltipOptionsBuilder().mode(TooltipMode.Details))
  )
}
