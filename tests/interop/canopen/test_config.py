# SPDX-License-Identifier: MIT
"""The keys of a CANopen config, as ssimodd reads them."""

import subprocess

import pytest


def describe(tmp_path, bus="node_id = 5", device="", channels=1):
    config = tmp_path / "canopen.toml"
    config.write_text(f'[bus]\ntype = "canopen"\n{bus}\n[device]\ntype = "xn-1ssi"\n{device}\n'
                      + '[[channel]]\nsource = "sim:position=1"\n' * channels)
    return subprocess.run(["ssimodd", "--config", config, "--describe"],
                          capture_output=True, text=True)


def test_identity_appears_in_the_eds(tmp_path):
    device = ('vendor_id = 0x1CD\nproduct_code = 7\nrevision_number = 0x30000\n'
              'serial_number = 0xFFFFFFFF\ndevice_type = 0xA0196\n'
              'vendor_name = "A {0} B"\nproduct_name = "Gateway"')
    lines = describe(tmp_path, device=device).stdout.splitlines()
    assert {"VendorNumber=0x000001CD", "ProductNumber=0x00000007", "RevisionNumber=0x00030000",
            "DefaultValue=0xFFFFFFFF", "VendorName=A {0} B", "DefaultValue=Gateway"} <= set(lines)
    assert lines[lines.index("[1000]") + 5] == "DefaultValue=0xA0196"


def test_eds_holds_for_any_node_id(tmp_path):
    first, last = (describe(tmp_path, f"node_id = {node}").stdout for node in (1, 127))
    assert first == last
    assert "DefaultValue=$NODEID+0x800001E0" in first


@pytest.mark.parametrize("change, named", [
    ({"bus": ""}, "node_id"),
    ({"bus": "node_id = 0"}, "node_id"),
    ({"bus": "node_id = 128"}, "node_id"),
    ({"device": "vendor_id = -1"}, "vendor_id"),
    ({"device": 'product_name = "a\\n[1000]"'}, "product_name"),
    ({"channels": 9}, "1 to 8"),
])
def test_bad_config_is_refused(tmp_path, change, named):
    result = describe(tmp_path, **change)
    assert (result.returncode, result.stdout) == (2, "")
    assert named in result.stderr
