"""Commands that read the daemon's stream."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footfall.messages import DEFAULT_ENDPOINT
from footfall.service.signals import Signals
from footfall.sockets.client import Subscriber
from footfall.sockets.endpoints import dialling
from footfall_drivers.errors import UsageError, import_extra
from footfall_tools.cli.options import ClientKey, Config, Json, OptionalConfig, ServerKey, site_from
from footfall_tools.output import Printer

if TYPE_CHECKING:
    from footfall.site.settings import Site

Endpoint = Annotated[str | None, typer.Option(help="The daemon's, if not as in the site file.")]
_SILENT_S = 4.0


def listen(
    endpoint: Annotated[
        str | None, typer.Argument(help=f"By default the site file's, or {DEFAULT_ENDPOINT}.")
    ] = None,
    config: OptionalConfig = None,
    as_json: Json = False,
    server_key: ServerKey = None,
    client_key: ClientKey = None,
) -> None:
    """Print what a daemon publishes."""
    printer, silent = Printer(as_json=as_json), False
    site = site_from(config) if config else None
    endpoint = endpoint or _endpoint_of(site)
    with subscriber_for(site, endpoint, server_key, client_key) as subscriber:
        while True:
            if (message := subscriber.receive(_SILENT_S)) is not None:
                printer.show(message)
            elif not silent:
                text = f"Nothing from {endpoint}. Is footfall run going, and does it need keys?"
                print(text, file=sys.stderr)
            silent = message is None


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
    with subscriber_for(site, endpoint, server_key, client_key) as subscriber:
        Bridge(site, config).run(subscriber, signals)


def subscriber_for(
    site: "Site | None", endpoint: str | None, server_key: Path | None, client_key: Path | None
) -> Subscriber:
    if site and site.publish.secret_key is not None and client_key is None:
        raise UsageError("The daemon admits only known keys. Give --server-key and --client-key.")
    return Subscriber(endpoint or _endpoint_of(site), (), server_key, client_key)


def _endpoint_of(site: "Site | None") -> str:
    return dialling(site.publish.endpoint) if site else DEFAULT_ENDPOINT
