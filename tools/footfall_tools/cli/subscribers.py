"""Commands that read the daemon's stream."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footfall.client import Subscriber
from footfall.endpoints import dialling
from footfall.messages import DEFAULT_ENDPOINT
from footfall.service.signals import Signals
from footfall_drivers.errors import UsageError, import_extra
from footfall_tools.cli.options import ClientKey, Config, Json, ServerKey, site_from
from footfall_tools.output import Printer

if TYPE_CHECKING:
    from footfall.config import Site

Endpoint = Annotated[str | None, typer.Option(help="The daemon's, if not as in the site file.")]
_SILENT_S = 4.0


def listen(
    endpoint: Annotated[str, typer.Argument()] = DEFAULT_ENDPOINT,
    as_json: Json = False,
    server_key: ServerKey = None,
    client_key: ClientKey = None,
) -> None:
    """Print what a daemon publishes."""
    printer, silent = Printer(as_json=as_json), False
    with Subscriber(endpoint, (), server_key, client_key) as subscriber:
        while True:
            if (message := subscriber.receive(_SILENT_S)) is not None:
                printer.show(message)
            elif not silent:
                text = f"Nothing from {endpoint}. Is footfall run going, and does it need keys?"
                print(text, file=sys.stderr)
            silent = message is None


def view(
    config: Config,
    host: Annotated[str, typer.Option(help="Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 5578,
    token_file: Annotated[Path | None, typer.Option(help="Holds the page's password.")] = None,
    endpoint: Endpoint = None,
    server_key: ServerKey = None,
    client_key: ClientKey = None,
) -> None:
    """Serve a live floor plan to a web browser."""
    signals = Signals()
    from footfall.keys import read_password
    from footfall_tools.view.server import serving

    subscriber = _subscriber(site_from(config), endpoint, server_key, client_key)
    token = None if token_file is None else read_password(token_file)
    with serving(config, subscriber, host, port, token) as url:
        print(f"Watch at {url}")
        while not signals.stop:
            time.sleep(0.2)


def mqtt(
    config: Config,
    endpoint: Endpoint = None,
    server_key: ServerKey = None,
    client_key: ClientKey = None,
) -> None:
    """Bridge occupancy to MQTT and Home Assistant. The broker is set under [mqtt]."""
    signals = Signals()
    import_extra("paho.mqtt", "mqtt")
    from footfall.service.logs import configure_logging
    from footfall_tools.mqtt.bridge import Bridge

    configure_logging()
    site = site_from(config)
    with _subscriber(site, endpoint, server_key, client_key) as subscriber:
        Bridge(site, config).run(subscriber, signals)


def _subscriber(
    site: "Site", endpoint: str | None, server_key: Path | None, client_key: Path | None
) -> Subscriber:
    if site.publish.secret_key is not None and client_key is None:
        raise UsageError("The daemon admits only known keys. Give --server-key and --client-key.")
    return Subscriber(endpoint or dialling(site.publish.endpoint), (), server_key, client_key)
