"""Connects a master control to an MQTT broker. The client's thread only fills a queue, so nothing needs a lock."""

import json
import logging
import queue
import time

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from . import messages
from .master_control import MasterControl
from .robot import Robot

log = logging.getLogger(__name__)

STEP_SECONDS = 0.05
# The standard's levels. At QoS 0 a message may be lost, which `Robot` allows for.
SUBSCRIPTIONS = {"state": 0, "connection": 1}
SENDING_QOS = 0


def run(control: MasterControl, host: str, port: int, interface: str) -> None:
    """Returns when all robots have arrived that can. The client reconnects by itself if it loses the broker."""
    prefix = f"{interface}/v2"
    senders = {f"{prefix}/{robot.name}/{topic}": robot for robot in control.robots for topic in SUBSCRIPTIONS}
    inbox: queue.SimpleQueue[MQTTMessage | ConnectionError] = queue.SimpleQueue()

    def on_connect(client: Client, _data: object, _flags: ConnectFlags, reason: ReasonCode, _more: object) -> None:
        if reason.is_failure:
            inbox.put(ConnectionError(f"the broker says: {reason}"))
        else:
            log.info("connected to %s:%d", host, port)
            client.subscribe([(topic, SUBSCRIPTIONS[topic.rpartition("/")[2]]) for topic in senders])

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = on_connect
    client.on_message = lambda _client, _data, message: inbox.put(message)
    client.connect(host, port, keepalive=15)
    client.loop_start()
    try:
        while not control.is_done:
            time.sleep(STEP_SECONDS)
            now = time.monotonic()
            for _ in range(inbox.qsize()):
                message = inbox.get()
                if isinstance(message, ConnectionError):
                    raise message
                _deliver(message, senders[message.topic], now)
            for robot, sent in control.step(now):
                client.publish(f"{prefix}/{robot.name}/{messages.topic_of(sent)}", json.dumps(sent), SENDING_QOS)
    finally:
        client.disconnect()
        client.loop_stop()


def _deliver(message: MQTTMessage, robot: Robot, now: float) -> None:
    try:
        if message.topic.endswith("/state"):
            robot.on_state(messages.parse_state(message.payload), now)
        else:
            robot.on_connection(messages.parse_online(message.payload))
    except messages.MessageError as error:
        log.warning("ignored a message on %s: %s", message.topic, error)
