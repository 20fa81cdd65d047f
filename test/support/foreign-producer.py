"""Writes to topics as other people's programs do: compressed, or in transactions."""

import sys

from confluent_kafka import Producer


def write(brokers: str, topic: str, kind: str) -> None:
    settings: dict[str, object] = {"bootstrap.servers": brokers, "linger.ms": 1000}
    if kind == "transaction":
        settings["transactional.id"] = topic
    elif kind == "bomb":
        settings |= {"compression.type": "gzip", "message.max.bytes": 10**8}
    else:
        settings["compression.type"] = kind
    producer = Producer(settings)
    if kind == "transaction":
        producer.init_transactions()
        producer.begin_transaction()
    for index in range(1 if kind == "bomb" else 3):
        key = f"{kind}-{index}"
        producer.produce(topic, bytes(70 * 2**20) if kind == "bomb" else key * 20_000, key, partition=0)
    if kind == "transaction":
        producer.commit_transaction()
    producer.flush()


for wanted in sys.argv[3:]:
    write(sys.argv[1], sys.argv[2], wanted)
