"""ZeroMQ addresses."""

import ipaddress
import re

_TCP = re.compile(r"tcp://(\[[0-9a-fA-F:]+\]|[^:/\s;]+):(\d{1,5})")
_LONGEST_IPC_PATH = 107


def check_endpoint(endpoint: str) -> None:
    if endpoint.startswith("ipc://"):
        path = endpoint.removeprefix("ipc://")
        if not path or path[0] in "@*" or "\0" in path:
            raise ValueError("ipc:// needs the path of a file, such as ipc:///run/footfall/hall")
        if len(path.encode()) > _LONGEST_IPC_PATH:
            raise ValueError(f"an ipc:// path has {_LONGEST_IPC_PATH} bytes at most; shorten it")
    elif not (found := _TCP.fullmatch(endpoint)) or not 0 < int(found[2]) < 65536:
        raise ValueError("write it like tcp://127.0.0.1:5577 or ipc:///run/footfall/hall")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def is_private(endpoint: str) -> bool:
    """Whether only this machine can reach it."""
    found = _TCP.fullmatch(endpoint)
    return found is None or is_loopback(found[1])


def dialling(endpoint: str) -> str:
    """What a subscriber on the same machine connects to."""
    return re.sub(r"//(\*|0\.0\.0\.0):", "//127.0.0.1:", endpoint).replace("[::]", "[::1]")
