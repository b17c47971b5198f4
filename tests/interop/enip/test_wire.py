# SPDX-License-Identifier: MIT
"""Runs the tests in guest/ on a guest's own network, and has tshark judge their packets."""

import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
FROM_BOARD = "ip.src == 192.0.2.10"


@pytest.fixture(scope="module")
def guest_run(tmp_path_factory):
    shared = tmp_path_factory.mktemp("wire")
    capture = shared / "enip.pcap"
    # In virtual time no watchdog runs out because the host is busy.
    command = [
        ROOT / "tools/vm/run", "--kernel", "uml", "--virtual-time", "--timeout", "1800",
        "--share", shared, "--", "env", f"CAPTURE={capture}",
        *(f"{name}={os.environ[name]}" for name in ("NODE_PATH", "PYTHONPATH")),
        "/usr/bin/python3", "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", HERE / "guest",
    ]
    return subprocess.run(command, capture_output=True, text=True), capture


def tshark(capture, wanted, *fields):
    command = ["tshark", "-n", "-r", capture, "-Y", wanted, "-T", "fields"]
    for field in fields:
        command += ["-e", field]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [dict(zip(fields, line.split("\t"))) for line in output.splitlines()]


def test_the_clients_are_served(guest_run):
    result, _ = guest_run
    assert result.returncode == 0, result.stdout + result.stderr


def test_no_packet_is_malformed(guest_run):
    _, capture = guest_run
    wanted = f'_ws.malformed || ({FROM_BOARD} && _ws.expert.group == "Protocol")'
    packets = tshark(capture, wanted, "frame.number", "_ws.col.Info", "_ws.expert.message")
    # Debian 13's tshark points out the request that reconfigures POINT I/O, and its reply.
    assert [each for each in packets if each["_ws.expert.message"] != "Null Forward Open"] == []


def test_tshark_reads_what_was_meant(guest_run):
    _, capture = guest_run
    expected = {
        "enip.command": {"0x0004", "0x0063", "0x0064", "0x0065", "0x006f", "0x0070"},
        "enip.lir.name": {"7264 SSI", "1734-AENT", "EnetIP 940"},
        "cip.service": {"0x81", "0x8a", "0x8e", "0x90", "0xcb", "0xcc", "0xce", "0xd4", "0xdb"},
        "cip.cm.ext_status": {"0x0106", "0x0109", "0x0119", "0x0127", "0x0312"},
        "cip.cm.toapi": {"10000", "20000"},
        "cip.tcpip.ip_addr": {"192.0.2.10"},
        "cip.tcpip.subnet_mask": {"255.255.255.0"},
        "cip.tcpip.mcast.addr_start": {"239.192.2.32"},
        "cip.elink.physical_address": {"02:00:00:00:00:0a"},
        "enip.cpf.typeid": {"0x8000", "0x8001", "0x8002"},
        "enip.sinaddr": {"192.0.2.10", "239.192.2.37"},
        "enip.cpf.sai.seq": {"1", "2", "3"},
    }
    packets = tshark(capture, FROM_BOARD, *expected)
    for field, values in expected.items():
        seen = {value for packet in packets for value in packet[field].split(",")}
        assert values <= seen, field


def test_tshark_follows_the_direct_connections(guest_run):
    _, capture = guest_run
    opens = tshark(capture, "cip.service == 0x54 && cip.ekey.product_code == 80",
                   "cip.linkaddress.byte", "cip.cm.to_connid")
    assert {request["cip.linkaddress.byte"] for request in opens} == {"1", "3"}
    for request in opens:
        packets = tshark(capture, f"{FROM_BOARD} && cipio && "
                         f"enip.cpf.sai.connid == {request['cip.cm.to_connid']}", "cipio.data")
        assert packets and all(len(packet["cipio.data"]) == 2 * 14 for packet in packets)
