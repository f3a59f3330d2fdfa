import ctypes
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from appliance.dmx.address import parse_port
from appliance.dmx.drivers import open_port
from appliance.dmx.timing import Timing

SLOTS = bytes(range(256)) * 2
CLONE_NEWNET = 0x40000000


@pytest.fixture
def node():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(5)
        yield receiver


def port_to(node, kind, universe, suffix=""):
    address = parse_port(f"{kind}:127.0.0.1:{node.getsockname()[1]}{suffix}")
    return open_port(address, universe, Timing())


@pytest.mark.parametrize(
    ("universe", "suffix", "sub_uni_and_net"),
    [(1, "", b"\0\0"), (258, "", b"\1\1"), (1, "/1", b"\1\0"), (7, "/0", b"\0\0")],
)
def test_artnet_counts_universes_from_0_unless_told(node, universe, suffix, sub_uni_and_net):
    port = port_to(node, "artnet", universe, suffix)
    port.send(SLOTS)
    port.close()
    assert node.recv(999) == b"Art-Net\0\0\x50\0\x0e\1\0" + sub_uni_and_net + b"\2\0" + SLOTS


def test_the_artnet_sequence_wraps_past_zero(node):
    port = port_to(node, "artnet", 1)
    sequence = [port.send(SLOTS) or node.recv(999)[12] for _ in range(257)]
    port.close()
    assert sequence == [*range(1, 256), 1, 2]


def test_sacn_ends_its_stream_three_times_and_keeps_its_identity_over_a_restart(node):
    for _ in range(2):
        port = port_to(node, "sacn", 300)
        port.send(SLOTS)
        port.finish()
        port.close()
    packets = [node.recv(999) for _ in range(8)]
    assert [packet[112] for packet in packets] == [0, 0x40, 0x40, 0x40] * 2
    assert [packet[111] for packet in packets[:4]] == [0, 1, 2, 3]
    assert len({packet[22:38] for packet in packets}) == 1
    assert {(packet[108], packet[113:115], packet[125:]) for packet in packets} == {
        (100, b"\x01\x2c", b"\0" + SLOTS)
    }


def in_a_network_of_its_own(work):
    """A namespace belongs to the thread that makes it, and ends with it."""

    def isolated():
        if ctypes.CDLL(None).unshare(CLONE_NEWNET):
            pytest.skip("this machine permits no network namespaces")
        commands = "link add near type veth peer name far\n"
        commands += "address add 10.77.0.1/24 broadcast + dev near\n"
        commands += "".join(f"link set {name} up\n" for name in ("lo", "near", "far"))
        subprocess.run(["ip", "-batch", "-"], input=commands, text=True, check=True)
        return work()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(isolated).result()


def source_ports(host, *, receiver_first):
    """Of two universes, as a receiver on Art-Net's own port sees them."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        receiver.settimeout(5)
        if receiver_first:
            receiver.bind(("", 6454))
        ports = [open_port(parse_port(f"artnet:{host}"), n, Timing()) for n in (1, 2)]
        if not receiver_first:
            receiver.bind(("", 6454))
        for port in ports:
            with closing(port):
                port.send(SLOTS)
        return [receiver.recvfrom(999)[1][1] for _ in ports]


def test_artnet_leaves_from_its_own_udp_port_as_strict_nodes_demand():
    seen = in_a_network_of_its_own(lambda: source_ports("10.77.0.255", receiver_first=False))
    assert seen == [6454, 6454]


@pytest.mark.parametrize(
    ("host", "first"), [("10.77.0.255", True), ("10.77.0.1", False), ("127.0.0.1", False)]
)
def test_artnet_leaves_its_udp_port_to_a_receiver_on_the_same_machine(host, first):
    assert 6454 not in in_a_network_of_its_own(lambda: source_ports(host, receiver_first=first))
