"""A real broker, a watcher of all its topics, and bridges."""

import getpass
import json
import os
import time
from dataclasses import replace

import msgpack
import zmq
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from footfall.messages import Status, Zone
from footfall.service.control import Control
from rigs.processes import FOOTFALL, Running, free_port, wait_until


class Mqtt:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.port = folder, stack, free_port()
        self.table = f"[mqtt]\nport = {self.port}\n"
        self.latest, self.history, self.emptied_s = {}, [], {}

    def start_broker(self, more=""):
        settings = f"user {getpass.getuser()}\nper_listener_settings true\n"
        settings += f"listener {self.port} 127.0.0.1\nallow_anonymous true\n{more}"
        (self.folder / "broker.conf").write_text(settings)
        broker = self.run("broker", ["mosquitto", "-c", str(self.folder / "broker.conf")])
        wait_until(lambda: "running" in broker.log)
        self.watcher = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        self.watcher.on_message = self.note
        self.watcher.connect("127.0.0.1", self.port)
        self.watcher.subscribe("#")
        self.watcher.loop_start()
        self.stack.callback(self.watcher.disconnect)
        return broker

    def note(self, _client, _data, message):
        self.history.append(message.topic)
        if not message.payload:
            self.emptied_s[message.topic] = time.monotonic()
        latest = self.latest | {message.topic: message.payload.decode(errors="replace")}
        self.latest = {topic: payload for topic, payload in latest.items() if payload}

    def run(self, name, command):
        env = os.environ | {"STATE_DIRECTORY": str(self.folder)}
        return self.stack.enter_context(Running(self.folder / f"{name}.log", command, env=env))

    def start_bridge(self, site="hall"):
        return self.run(f"{site}-bridge", [*FOOTFALL, "mqtt", "-c", f"{self.folder}/{site}.toml"])

    def wait_for(self, topic, payload):
        wait_until(lambda: self.latest.get(topic) == payload)

    def entities(self):
        configs = [json.loads(v) for topic, v in self.latest.items() if topic.endswith("/config")]
        return {(config["device"]["name"], config["name"]): config for config in configs}


class StandIn:
    """A daemon's two sockets. It notes the commands, and publishes what a test gives it."""

    def __init__(self, site_path, endpoint, stack):
        self.requests, self.run, self.is_answering = [], "first", True
        self._site_path, self._control = site_path, None
        self._socket = stack.enter_context(zmq.Context.instance().socket(zmq.PUB))
        self._socket.linger = 0
        self._socket.bind(endpoint)
        stack.callback(self.stop_listening)

    def listen(self):
        self._control = Control(self._site_path, self._obey)
        self._control.start()

    def stop_listening(self):
        if self._control is not None:
            self._control.close()

    def _obey(self, command):
        self.requests.append(command.request)
        if self.is_answering:
            command.answer.set_result({})

    def told(self, zone):
        """Each state and whether it was an event, and each payload that was not understood."""
        ours = (each for each in self.requests if each.zone == zone)
        return [(r.active, r.changed) if r.command == "sense" else r.payload for r in ours]

    def publish_until(self, condition, *messages):
        """With a status, again and again, as a daemon does."""
        zones = [each.name for each in messages if isinstance(each, Zone)]

        def is_met():
            for message in (*messages, Status(t=0, state="running", zones=zones)):
                content = replace(message, run=self.run).to_map()
                self._socket.send_multipart([message.type.encode(), msgpack.packb(content)])
            return condition()

        wait_until(is_met)
