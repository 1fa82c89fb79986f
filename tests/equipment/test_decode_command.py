import json

import pytest
from django.core.management import CommandError, call_command

from tests.equipment import fuzz


@pytest.mark.parametrize("protocol", fuzz.PROTOCOLS)
def test_a_capture_becomes_json_lines(protocol, tmp_path, capsys):
    capture = tmp_path / "capture.bin"
    capture.write_bytes(b"\x01" + fuzz.sound_traffic(protocol))
    call_command("decode", protocol, capture)
    noise, *frames = (json.loads(line)["valid"] for line in capsys.readouterr().out.splitlines())
    assert noise is False and len(frames) > 2 and all(frames)
    with pytest.raises(CommandError, match="unknown option 'colour'"):
        call_command("decode", protocol, capture, "--option", "colour=red")
