"""Messages between two processes, over their standard streams."""

import os
from typing import Any

LENGTH_BYTES = 8


def send(stream: Any, message: bytes) -> None:
    stream.write(len(message).to_bytes(LENGTH_BYTES, "big") + message)
    stream.flush()


def receive(stream: Any) -> bytes:
    header = stream.read(LENGTH_BYTES)
    length = int.from_bytes(header, "big")
    message: bytes = stream.read(length)
    if len(header) < LENGTH_BYTES or len(message) < length:
        raise EOFError
    return message


def take_standard_streams() -> tuple[Any, Any]:
    """This process's ends of the channel. What it prints from now on goes to standard error."""
    streams = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return streams
