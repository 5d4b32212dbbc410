"""What can be known of a broker's address without dialling it."""

import ipaddress
import re

from footfall_drivers.errors import ConfigError


def check_host(host: str) -> None:
    """The site file allows any text, as the daemon must start whatever the bridge is told."""
    if not (_is_address(host) or _is_name(host)):
        raise ConfigError(
            f"mqtt.host, {host!r}, is no host name or address. Write it like homeassistant.local "
            "or 192.168.1.20, with any port in mqtt.port."
        )


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _is_name(host: str) -> bool:
    try:
        name = host.encode("idna").decode()
    except UnicodeError:
        return False
    is_mistyped_address = re.fullmatch(r"\d+(\.\d+){3,}", name)
    return bool(re.fullmatch(r"[\w.-]+", name)) and not is_mistyped_address
