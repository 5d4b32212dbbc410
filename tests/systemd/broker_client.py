"""Home Assistant's part, run in the machine: `read TOPIC`, or `press TOPIC`."""

import sys

from paho.mqtt import publish, subscribe


def main() -> None:
    verb, topic = sys.argv[1:]
    if verb == "press":
        publish.single(topic, "PRESS", qos=1, hostname="127.0.0.1")
    else:
        print(subscribe.simple(topic, hostname="127.0.0.1").payload.decode())


if __name__ == "__main__":
    main()
