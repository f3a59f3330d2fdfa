"""Art-Net 4 (ArtDmx) and sACN (ANSI E1.31 data packets) over UDP."""

from __future__ import annotations

import contextlib
import ipaddress
import socket
import struct
import uuid
from pathlib import Path

from appliance.dmx.address import PortAddress
from appliance.dmx.port import Stalled
from appliance.dmx.timing import START_CODE
from appliance.errors import DeviceError

ARTNET_UDP_PORT = 6454
SACN_UDP_PORT = 5568

_ARTDMX_HEAD = b"Art-Net\x00" + struct.pack("<H", 0x5000) + struct.pack(">H", 14)

_ACN_PREAMBLE = struct.pack(">HH12s", 0x10, 0, b"ASC-E1.17")
_SOURCE_NAME = b"Beatbeam"
_PRIORITY = 100
_STREAM_TERMINATED = 0x40
_TERMINATIONS = 3


class _Datagrams:
    """Unconnected, so that a node that is switched off is no error."""

    def __init__(self, host: str, udp_port: int) -> None:
        try:
            self._to = (socket.gethostbyname(host), udp_port)
        except socket.gaierror as error:
            raise DeviceError(f"no host named {host} is known on this network") from error
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

    def leave_from(self, udp_port: int) -> None:
        """Gives way to a receiver on this machine, whose packets the socket would take."""
        with contextlib.suppress(OSError):
            if _is_this_machine(self._to):
                return
            # The first is for our other universes; the second, for a receiver that starts later.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
            self._socket.bind(("", udp_port))
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)

    def send(self, packet: bytes) -> None:
        try:
            self._socket.sendto(packet, self._to)
        except BlockingIOError as error:
            raise Stalled("the network has stopped taking data") from error
        except OSError as error:
            raise DeviceError(f"{error.strerror}; check the network cable and address") from error

    def close(self) -> None:
        self._socket.close()


class ArtNetPort:
    """Art-Net counts from 0, so universe 1 leaves as 0 unless the address gives a number."""

    def __init__(self, address: PortAddress, universe: int) -> None:
        number = universe - 1 if address.wire_universe is None else address.wire_universe
        if number >= 1 << 15:
            raise DeviceError(f"Art-Net has no universe {number}; add /NUMBER to the port's name")
        self._port_address = struct.pack("<H", number)
        self._sequence = 0
        self._out = _Datagrams(address.target, address.udp_port or ARTNET_UDP_PORT)
        self._out.leave_from(ARTNET_UDP_PORT)  # Some nodes ignore packets from any other.

    def send(self, slots: bytes) -> None:
        self._sequence = self._sequence % 255 + 1  # 0 would turn the node's reordering off.
        head = _ARTDMX_HEAD + bytes((self._sequence, 0)) + self._port_address
        self._out.send(head + struct.pack(">H", len(slots)) + slots)

    def finish(self) -> None:
        """Art-Net has no end of stream: the node holds the last frame."""

    def close(self) -> None:
        self._out.close()


class SacnPort:
    """To one host, or with none to the universe's multicast group."""

    def __init__(self, address: PortAddress, universe: int) -> None:
        self._universe = address.wire_universe or universe
        self._sequence = 0
        self._slots = b""
        self._source_id = _source_id()
        group = f"239.255.{self._universe >> 8}.{self._universe & 0xFF}"
        self._out = _Datagrams(address.target or group, address.udp_port or SACN_UDP_PORT)

    def send(self, slots: bytes) -> None:
        self._slots = slots
        self._send(options=0)

    def finish(self) -> None:
        for _ in range(_TERMINATIONS):
            self._send(options=_STREAM_TERMINATED)

    def close(self) -> None:
        self._out.close()

    def _send(self, options: int) -> None:
        values = START_CODE + self._slots
        # Each layer opens with its vector: set property, data packet, E1.31 data.
        dmp = _layer(struct.pack(">BBHHH", 2, 0xA1, 0, 1, len(values)) + values)
        framing = struct.pack(
            ">I64sBHBBH", 2, _SOURCE_NAME, _PRIORITY, 0, self._sequence, options, self._universe
        )
        root = _layer(struct.pack(">I16s", 4, self._source_id) + _layer(framing + dmp))
        self._sequence = (self._sequence + 1) % 256
        self._out.send(_ACN_PREAMBLE + root)


def _is_this_machine(to: tuple[str, int]) -> bool:
    if ipaddress.IPv4Address(to[0]).is_loopback:
        return True
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        # It sends nothing, and fails for a broadcast address and for one with no route.
        return probe.connect_ex(to) == 0 and probe.getsockname()[0] == to[0]


def _layer(body: bytes) -> bytes:
    return struct.pack(">H", 0x7000 | (2 + len(body))) + body


def _source_id() -> bytes:
    """The same after a restart, or receivers would merge the new stream with the dead one."""
    try:
        machine = Path("/etc/machine-id").read_text().strip()
    except OSError:
        machine = ""
    return uuid.uuid5(uuid.NAMESPACE_DNS, f"beatbeam.{machine}.{socket.gethostname()}").bytes
