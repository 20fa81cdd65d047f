"""Sends one recording to polarstream, using nothing of it but the .avsc files.

    pip install confluent-kafka fastavro numpy
    python agent.py L1.npy --campaign golden --location L1 --area north

The recording is a complex array, [txPol][azimuth][snapshot][rxPol][element][tap], with V before H.
A sounder's own program would call `send` as each snapshot is measured.
"""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import fastavro
import numpy as np
from confluent_kafka import KafkaError, Message, Producer

SCHEMAS = Path(__file__).resolve().parents[2] / "schemas"

# Describe your own instrument here. take.avsc explains every field; those left out have defaults.
SOUNDER = {
    "carrierHz": 2225.5e6,
    "sampleRateHz": 30e6,
    "chipRateHz": 30e6,
    "pulse": "triangle",
    "elementSpacingWavelengths": 0.5,
    "antenna": {"azimuthBeamwidthDeg": 30, "elevationBeamwidthDeg": 110, "floorDb": -30},
}


class Encoder:
    """Avro's single-object encoding: C3 01, the schema's fingerprint, then the record."""

    def __init__(self, file_name: str) -> None:
        self.schema = fastavro.schema.load_schema(str(SCHEMAS / file_name))
        canonical = fastavro.schema.to_parsing_canonical_form(self.schema)
        self.header = b"\xc3\x01" + bytes.fromhex(fastavro.schema.fingerprint(canonical, "CRC-64-AVRO"))

    def encode(self, record: dict[str, Any]) -> bytes:
        out = io.BytesIO()
        fastavro.schemaless_writer(out, self.schema, record, strict_allow_default=True)
        return self.header + out.getvalue()


class Uplink:
    """A producer that waits when its queue is full, and does not hide a record that was lost."""

    def __init__(self, brokers: str) -> None:
        self.errors: list[KafkaError] = []
        self.producer = Producer(
            {
                "bootstrap.servers": brokers,
                "enable.idempotence": True,  # which implies acks=all
                "partitioner": "murmur2_random",  # the partition that polarstream expects of a key
                "queue.buffering.max.kbytes": 65536,
                "message.timeout.ms": 0,  # outlast any outage
            }
        )

    def send(self, topic: str, key: str, value: bytes) -> None:
        while True:
            try:
                self.producer.produce(topic, value, key, on_delivery=self._note)
                self.producer.poll(0)
                return
            except BufferError:
                self.producer.poll(1)

    def _note(self, error: KafkaError | None, _message: Message) -> None:
        if error:
            self.errors.append(error)

    def finish(self) -> None:
        self.producer.flush()
        if self.errors:
            sys.exit(f"{len(self.errors)} records were not delivered: {self.errors[0].str()}")


def send_take(uplink: Uplink, samples: np.ndarray, args: argparse.Namespace) -> None:
    take_encoder, snapshot_encoder = Encoder("take.avsc"), Encoder("snapshot.avsc")
    _, azimuths, snapshots, _, elements, taps = samples.shape
    azimuths_deg = [360 * index / azimuths for index in range(azimuths)]
    identity = {"campaign": args.campaign, "location": args.location, "take": args.take}
    take_key = f"{args.campaign}/{args.location}/{args.take}"

    # The Take says which sweeps to expect. When all are in, the location gets its result.
    layout = {
        "passes": [{"txPol": tx_pol, "rxPols": "VH"} for tx_pol in "VH"],
        "azimuthsDeg": azimuths_deg,
        "fullCircle": True,
        "snapshots": snapshots,
        "elements": elements,
        "taps": taps,
    }
    place = {"area": args.area, "vehicle": args.vehicle, "latDeg": args.lat, "lonDeg": args.lon}
    take = {**identity, **place, "revision": 1, "recording": {"sounder": SOUNDER, "layout": layout}}
    uplink.send("sweeps", take_key, take_encoder.encode(take))

    for tx, azimuth, snapshot in np.ndindex(samples.shape[:3]):
        tx_pol, azimuth_deg = "VH"[tx], azimuths_deg[azimuth]
        record = {
            **identity,
            "txPol": tx_pol,
            "azimuthDeg": azimuth_deg,
            "snapshot": snapshot,
            "snapshotCount": snapshots,
            "rxPols": "VH",
            "elements": elements,
            "taps": taps,
            "format": "complex64",
            "scale": 1.0,
            "samples": samples[tx, azimuth, snapshot].astype("<c8").tobytes(),
        }
        # One key for a sweep, so that its snapshots meet in one partition.
        sweep_key = f"{take_key}/{tx_pol}/{round(azimuth_deg * 1000) % 360_000}"
        uplink.send("impulse-responses", sweep_key, snapshot_encoder.encode(record))

    # Nothing more for now: had the H pass been missing, the location would be reported as partial at once.
    uplink.send("sweeps", take_key, take_encoder.encode({**take, "revision": 2, "sweepsSent": len(samples) * azimuths}))


def main() -> None:
    parser = argparse.ArgumentParser(description="Send one recording to polarstream.")
    parser.add_argument("file", type=Path, help="a .npy file")
    for name in ("campaign", "location", "area"):
        parser.add_argument(f"--{name}", required=True)
    parser.add_argument("--take", type=int, default=1, help="raise it when you measure a location again")
    parser.add_argument("--vehicle", default="van-1")
    parser.add_argument("--lat", type=float)
    parser.add_argument("--lon", type=float)
    parser.add_argument("--brokers", default="127.0.0.1:9092")
    args = parser.parse_args()
    samples = np.load(args.file, mmap_mode="r")
    if samples.ndim != 6 or samples.shape[0] > 2 or samples.shape[3] != 2:
        sys.exit(f"{args.file}: its shape is {samples.shape}, not [txPol][azimuth][snapshot][rxPol][element][tap]")
    uplink = Uplink(args.brokers)
    send_take(uplink, samples, args)
    uplink.finish()


if __name__ == "__main__":
    main()
